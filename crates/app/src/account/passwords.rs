use chrono::TimeDelta;
use userme_domain::{Action, Invalid, Password, PasswordHash, User, hex_digest, random_text};
use userme_ports::StoreError;

use crate::{
    Caller, EditRequest, EditUsers, UserError,
    account::{AccountError, Origin, PasswordCheck},
};

pub const SUDO_LIFETIME: TimeDelta = TimeDelta::seconds(900);

/// Sets passwords, and does what a user may do only after giving theirs again.
#[derive(Clone)]
pub struct Passwords {
    pub(crate) check: PasswordCheck,
    edit: EditUsers,
}

impl Passwords {
    pub fn new(check: PasswordCheck, edit: EditUsers) -> Self {
        Self { check, edit }
    }

    /// On an operator's word. The user is signed out everywhere.
    pub async fn set(&self, request: &EditRequest, password: &Password) -> Result<User, UserError> {
        let hash = self.check.hash(password).await?;
        self.edit
            .change(request, Action::SetPassword, |user, now| {
                user.change_password(hash.clone(), now, None)
            })
            .await
    }

    /// A token that proves the password, for this session and until the password changes.
    pub async fn sudo(
        &self,
        caller: &Caller,
        password: &Password,
        origin: &Origin,
    ) -> Result<String, AccountError> {
        let user = &caller.user;
        if !self
            .check
            .verify(user.profile.sub.as_str(), user.password_hash.as_ref(), password, origin)
            .await?
        {
            return Err(AccountError::WrongPassword);
        }
        Ok(self.grant_sudo(caller).await?)
    }

    /// For a caller who has just proved who they are.
    pub(crate) async fn grant_sudo(&self, caller: &Caller) -> Result<String, StoreError> {
        let (token, until) = (random_text::<32>(), self.check.clock.now() + SUDO_LIFETIME);
        let keys = [sudo_key(caller, &token), fresh_key(caller)];
        self.check.counters.reset(keys.map(|key| (key, until)).into()).await?;
        Ok(token)
    }

    /// Whether this session holds a sudo token, for the calls that cannot carry one.
    pub(crate) async fn had_sudo(&self, caller: &Caller) -> Result<bool, StoreError> {
        let granted = self.check.counters.read(vec![fresh_key(caller)], self.check.clock.now());
        Ok(granted.await?.iter().any(Option::is_some))
    }

    /// Signs out the caller's other devices.
    pub async fn change(
        &self,
        caller: &Caller,
        sudo_token: &str,
        password: &Password,
    ) -> Result<(), AccountError> {
        self.require_sudo(caller, sudo_token).await?;
        let hash = self.check.hash(password).await?;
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
        Ok(self.edit.edit(&caller.own_edit(), Action::SetPassword, change).await.map(drop)?)
    }

    pub async fn delete_account(
        &self,
        caller: &Caller,
        sudo_token: &str,
    ) -> Result<(), AccountError> {
        self.require_sudo(caller, sudo_token).await?;
        Ok(self.edit.delete(&caller.own_edit()).await?)
    }

    pub(crate) async fn require_sudo(
        &self,
        caller: &Caller,
        token: &str,
    ) -> Result<(), AccountError> {
        let granted =
            self.check.counters.read(vec![sudo_key(caller, token)], self.check.clock.now()).await?;
        match granted.first() {
            Some(Some(_)) => Ok(()),
            _ => Err(AccountError::denied(
                "sudo_token is missing, expired or not this session's; get one from /user/sudo",
            )),
        }
    }
}

fn sudo_key(Caller { token, user }: &Caller, sudo_token: &str) -> String {
    let hash = user.password_hash.as_ref().map_or("", PasswordHash::reveal);
    hex_digest(&[
        "sudo",
        sudo_token,
        user.profile.sub.as_str(),
        token.session.as_deref().unwrap_or_default(),
        hash,
    ])
}

/// Tokens without a session are told apart by when they were issued.
fn fresh_key(Caller { token, user }: &Caller) -> String {
    let issued = || format!("{:?} {}", token.issued_at, token.expires_at);
    hex_digest(&["fresh", user.profile.sub.as_str(), &token.session.clone().unwrap_or_else(issued)])
}
