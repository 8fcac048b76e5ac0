use userme_domain::{Action, Invalid, Password, User};

use super::{error::AccountError, password_check::PasswordCheck, sudo::SudoTokens};
use crate::{Caller, EditRequest, EditUsers, Origin, UserError, known_sources::account_of};

/// Sets passwords, and does what a user may do only after giving theirs again.
#[derive(Clone)]
pub struct Passwords {
    check: PasswordCheck,
    sudo_tokens: SudoTokens,
    edit: EditUsers,
}

impl Passwords {
    pub fn new(check: PasswordCheck, edit: EditUsers) -> Self {
        Self { sudo_tokens: SudoTokens::new(check.counters(), check.clock()), check, edit }
    }

    /// An operator sets the password. The user is signed out everywhere.
    pub async fn set(&self, request: &EditRequest, password: &Password) -> Result<User, UserError> {
        let hash = self.check.hash_new(password).await?;
        self.edit
            .change(request, Action::SetPassword, |user, now| {
                user.change_password(hash.clone(), now, None)
            })
            .await
    }

    /// Trades the caller's password for a sudo token.
    pub async fn sudo(
        &self,
        caller: &Caller,
        password: &Password,
        origin: &Origin,
    ) -> Result<String, AccountError> {
        let user = &caller.user;
        if !self
            .check
            .verify(&account_of(user), user.password_hash.as_ref(), password, origin)
            .await?
        {
            return Err(AccountError::WrongPassword);
        }
        Ok(self.sudo_tokens.issue(caller).await?)
    }

    /// Signs out the caller's other devices.
    pub async fn change(
        &self,
        caller: &Caller,
        sudo_token: &str,
        password: &Password,
    ) -> Result<(), AccountError> {
        self.sudo_tokens.require(caller, sudo_token).await?;
        let hash = self.check.hash_new(password).await?;
        let change = |user: &mut User, now| {
            if user.password_hash != caller.user.password_hash {
                return Err(Invalid::new("password", "was changed meanwhile"));
            }
            if caller.token.check_not_ended(user).is_err() {
                return Err(Invalid::new(
                    "password",
                    "was not changed, since this session has just ended",
                ));
            }
            user.change_password(hash.clone(), now, caller.token.session.as_deref());
            Ok(())
        };
        Ok(self
            .edit
            .edit(&caller.authorized_edit(), Action::SetPassword, change)
            .await
            .map(drop)?)
    }

    pub async fn delete_account(
        &self,
        caller: &Caller,
        sudo_token: &str,
    ) -> Result<(), AccountError> {
        self.sudo_tokens.require(caller, sudo_token).await?;
        Ok(self.edit.delete(&caller.authorized_edit()).await?)
    }

    pub(crate) fn check(&self) -> PasswordCheck {
        self.check.clone()
    }
}
