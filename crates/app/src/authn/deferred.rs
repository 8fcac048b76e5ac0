//! What a first factor asks for, and only the second one brings about.

use serde::{Deserialize, Serialize};
use userme_domain::{Action, Address, PasswordHash, Timestamp, User};

use crate::account::SudoGrant;

#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Deferred {
    Address(AddressChange),
    /// No session starts.
    Sudo(SudoGrant),
}

/// What a code to the user's address changes in their account.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct AddressChange {
    pub(crate) address: Address,
    pub(crate) password: NewPassword,
}

/// Each text is a hash.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum NewPassword {
    None,
    /// A sign-up gave one for an account that has one.
    Ignored,
    First(String),
    Reset(String),
}

impl AddressChange {
    pub(super) fn action(&self) -> Action {
        if let NewPassword::Reset(_) = self.password { Action::SetPassword } else { Action::Update }
    }

    /// Someone who has both the address and the factor takes the account from no one, so nothing is handed over.
    pub(super) fn apply(&self, user: &mut User, now: Timestamp) {
        user.take_address(&self.address);
        let stored = |hash: &String| PasswordHash::from_stored(hash.clone());
        match &self.password {
            NewPassword::Reset(hash) => user.change_password(stored(hash), now, None),
            NewPassword::First(hash) if user.password_hash.is_none() => {
                user.password_hash = Some(stored(hash));
                user.profile.password_updated_at = Some(now);
            }
            _ => {}
        }
    }
}
