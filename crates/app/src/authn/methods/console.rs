use std::sync::Arc;

use userme_domain::{Password, User};
use userme_ports::{EphemeralStore, SignInMetric, SignInRecord, StoreError};

use crate::{
    FindUsers, History, Origin, UserError,
    account::{AccountError, PasswordCheck},
    authn::console_session::ConsoleKeys,
    ephemeral::Ephemeral,
};

pub struct ConsoleAccess {
    find: FindUsers,
    passwords: PasswordCheck,
    links: ConsoleKeys,
    sessions: ConsoleKeys,
    history: History,
}

impl ConsoleAccess {
    pub fn new(
        find: FindUsers,
        passwords: PasswordCheck,
        stash: Arc<dyn EphemeralStore>,
        history: History,
    ) -> Self {
        let records = Ephemeral::new(stash, passwords.clock());
        let links = ConsoleKeys::links(find.clone(), records.clone());
        Self {
            sessions: ConsoleKeys::sessions(find.clone(), records),
            links,
            find,
            passwords,
            history,
        }
    }

    /// Returns a visit's key. Someone who is no administrator hears what a wrong password hears.
    pub async fn sign_in(
        &self,
        name: &str,
        password: &Password,
        origin: &Origin,
    ) -> Result<String, AccountError> {
        let user = self.find.signing_in_as(name.trim()).await?;
        let account = self.find.account_name(name.trim(), user.as_ref());
        // Their password is not even checked, so that the time taken does not confirm it.
        let user = user.filter(|user| user.profile.is_active_administrator());
        let hash = user.as_ref().and_then(|user| user.password_hash.as_ref());
        match (self.passwords.verify(&account, hash, password, origin).await, &user) {
            (Ok(true), Some(user)) => Ok(self.begin(user, "password", origin).await?),
            (outcome, _) => {
                self.history.count(SignInMetric::Failure);
                Err(outcome.err().unwrap_or(AccountError::WrongCredentials))
            }
        }
    }

    /// The key of a link that works once.
    pub async fn link(&self, user: &User) -> Result<String, AccountError> {
        if !user.profile.is_active_administrator() {
            return Err(AccountError::denied("user is not an active administrator"));
        }
        Ok(self.links.issue(user).await?)
    }

    /// Trades a link's key for a visit's.
    pub async fn follow(&self, key: &str, origin: &Origin) -> Result<Option<String>, UserError> {
        match self.links.user(key).await? {
            Some(user) if self.links.remove(key).await? => {
                Ok(Some(self.begin(&user, "link", origin).await?))
            }
            _ => Ok(None),
        }
    }

    /// Asked at every click.
    pub async fn administrator(&self, key: &str) -> Result<Option<User>, UserError> {
        Ok(self.sessions.user(key).await?)
    }

    pub async fn sign_out(&self, key: &str) -> Result<(), StoreError> {
        self.sessions.remove(key).await.map(drop)
    }

    async fn begin(
        &self,
        user: &User,
        method: &str,
        origin: &Origin,
    ) -> Result<String, StoreError> {
        let key = self.sessions.issue(user).await?;
        let record = SignInRecord {
            sub: user.profile.sub.clone(),
            at: self.passwords.clock().now(),
            method: method.to_owned(),
            client_id: "console".into(),
            device_id: String::new(),
            address: origin.address.to_canonical().to_string(),
            user_agent: origin.user_agent.clone(),
        };
        self.history.record(record).await;
        Ok(key)
    }
}
