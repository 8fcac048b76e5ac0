use std::sync::Arc;

use userme_domain::{Password, PasswordHash, User};
use userme_ports::{SessionStore, SignInMetric};

use crate::{
    FindUsers, LoginError, Origin, UserError,
    account::{AccountError, PasswordCheck},
    authn::Authenticator,
    edit_users::{MAX_ATTEMPTS, contended},
    session::{Grant, Grants},
};

/// KeyedSemaphore a name and a password into a session.
pub struct PasswordSignIn {
    find: FindUsers,
    passwords: PasswordCheck,
    start: Authenticator,
}

impl PasswordSignIn {
    pub fn new(
        find: FindUsers,
        passwords: PasswordCheck,
        sessions: Arc<dyn SessionStore>,
        grants: Grants,
    ) -> Self {
        Self { start: Authenticator { find: find.clone(), sessions, grants }, find, passwords }
    }

    /// `name` is an email, a phone or a username, tried in that order.
    pub async fn run(
        &self,
        name: &str,
        password: &Password,
        client_id: Option<&str>,
        origin: &Origin,
    ) -> Result<Grant, AccountError> {
        self.attempt(name, password, client_id, origin).await.inspect_err(|error| {
            if let AccountError::WrongCredentials
            | AccountError::Throttled { .. }
            | AccountError::Login(LoginError::Status(_)) = error
            {
                self.start.grants.history.count(SignInMetric::Failure);
            }
        })
    }

    async fn attempt(
        &self,
        name: &str,
        password: &Password,
        client_id: Option<&str>,
        origin: &Origin,
    ) -> Result<Grant, AccountError> {
        let client = self.start.grants.login.clients.resolve(client_id)?;
        let name = name.trim();
        let mut user = self.find.signing_in_as(name).await?;
        // The hash that the password has matched, and the one to store.
        let mut proven: Option<(PasswordHash, PasswordHash)> = None;
        for _ in 0..MAX_ATTEMPTS {
            let stored = user.as_ref().and_then(|user| user.password_hash.clone());
            if proven.as_ref().is_none_or(|(matched, _)| Some(matched) != stored.as_ref()) {
                proven = self.prove(name, user.as_ref(), password, origin).await?;
            }
            let (Some(before), Some((_, hash))) = (user, &proven) else {
                return Err(AccountError::WrongCredentials);
            };
            self.start.grants.login.check_status(before.profile.status)?;
            let mut after = before.clone();
            after.password_hash = Some(hash.clone());
            if let Some(grant) =
                self.start.attempt(&before, after, "password", client, origin).await?
            {
                return Ok(grant);
            }
            user = match self.find.get(&before.profile.sub).await {
                Err(UserError::NotFound(_)) => None,
                found => Some(found?),
            };
        }
        Err(contended().into())
    }

    async fn prove(
        &self,
        name: &str,
        user: Option<&User>,
        password: &Password,
        origin: &Origin,
    ) -> Result<Option<(PasswordHash, PasswordHash)>, AccountError> {
        let account = self.find.account_name(name, user);
        let hash = user.and_then(|user| user.password_hash.as_ref());
        let right = self.passwords.verify(&account, hash, password, origin).await?;
        let Some(hash) = hash.filter(|_| right).cloned() else { return Ok(None) };
        // If the hasher is busy, the upgrade can wait for the next sign-in.
        let upgraded =
            if hash.is_current() { None } else { self.passwords.hash(password).await.ok() };
        Ok(Some((hash.clone(), upgraded.unwrap_or(hash))))
    }
}
