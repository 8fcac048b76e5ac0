//! What is stored about a code, and about the verification token that it yields.

use serde::{Deserialize, Serialize};
use userme_domain::{Address, Email, Phone, SecurityStamp, User, hex_digest};

use crate::{Caller, ephemeral::Record};

#[derive(Serialize, Deserialize)]
pub(super) struct Verification {
    pub(super) address: Address,
    /// The security stamp of the address's user when the code was sent.
    pub(super) holder: String,
    /// The session that asked for the code: see [`requester_ids`]. `None` if no one was signed in.
    pub(super) requester: Option<String>,
    /// Keyed, since six digits are soon found from a plain digest. `None` if no code was sent.
    pub(super) code_digest: Option<String>,
    /// The device and the network that asked for the code.
    pub(super) sources: Vec<String>,
}

impl Verification {
    /// Whether the address's account is as it was when the code was sent.
    pub(super) fn is_current(&self, holder: Option<&User>) -> bool {
        stamps(holder).contains(&self.holder)
    }
}

impl Record for Verification {
    fn from_legacy(text: &str) -> Option<Self> {
        let parts: Vec<String> = text.splitn(4, '\n').map(str::to_owned).collect();
        let [holder, requester, code_digest, address] = parts.try_into().ok()?;
        let address = match address.contains('@') {
            true => Address::Email(Email::from_stored(address)),
            false => Address::Phone(Phone::from_stored(address)),
        };
        let given = |text: String| Some(text).filter(|text| !text.is_empty());
        Some(Self {
            address,
            holder,
            requester: given(requester),
            code_digest: given(code_digest),
            sources: Vec::new(),
        })
    }
}

/// What names a session until its user's security stamp changes: today's form, then the legacy one.
pub(super) fn requester_ids(Caller { token, user }: &Caller) -> [String; 2] {
    let session = token.session.as_deref().unwrap_or_default();
    stamps(Some(user)).map(|stamp| hex_digest(&[session, &stamp]))
}

/// The user's security stamp, and then the form that legacy records hold.
fn stamps(user: Option<&User>) -> [String; 2] {
    let legacy = user.map(|User { profile, signed_out_at, .. }| {
        let addresses = (profile.email.as_ref().map(Email::folded), &profile.phone_number);
        (&profile.sub, addresses, profile.password_updated_at, signed_out_at)
    });
    [SecurityStamp::of(user).as_str().to_owned(), hex_digest(&[&format!("{legacy:?}")])]
}
