//! Who gets into the console. Its keys are no tokens, and open nothing else.

use std::sync::Arc;

use chrono::TimeDelta;
use userme_domain::{Password, Sub, User, hex_digest, random_text};
use userme_ports::{EphemeralStore, SignInMetric, SignInRecord, StoreError};

use crate::{
    FindUsers, History, UserError,
    account::{AccountError, Origin, PasswordCheck},
};

pub const CONSOLE_LINK_LIFETIME: TimeDelta = TimeDelta::minutes(15);
const VISIT_LIFETIME: TimeDelta = TimeDelta::hours(8);
const LINK: &str = "console link";
const VISIT: &str = "console visit";

pub struct ConsoleAccess {
    find: FindUsers,
    passwords: PasswordCheck,
    stash: Arc<dyn EphemeralStore>,
    history: History,
}

impl ConsoleAccess {
    pub fn new(
        find: FindUsers,
        passwords: PasswordCheck,
        stash: Arc<dyn EphemeralStore>,
        history: History,
    ) -> Self {
        Self { find, passwords, stash, history }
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
        Ok(self.issue(LINK, user, CONSOLE_LINK_LIFETIME).await?)
    }

    /// Trades a link's key for a visit's.
    pub async fn follow(&self, key: &str, origin: &Origin) -> Result<Option<String>, UserError> {
        match self.holder(LINK, key).await? {
            Some(user) if self.end(LINK, key).await? => {
                Ok(Some(self.begin(&user, "link", origin).await?))
            }
            _ => Ok(None),
        }
    }

    /// Asked at every click.
    pub async fn administrator(&self, key: &str) -> Result<Option<User>, UserError> {
        self.holder(VISIT, key).await
    }

    pub async fn sign_out(&self, key: &str) -> Result<(), StoreError> {
        self.end(VISIT, key).await.map(drop)
    }

    async fn begin(
        &self,
        user: &User,
        method: &str,
        origin: &Origin,
    ) -> Result<String, StoreError> {
        let key = self.issue(VISIT, user, VISIT_LIFETIME).await?;
        let record = SignInRecord {
            sub: user.profile.sub.clone(),
            at: self.passwords.clock.now(),
            method: method.to_owned(),
            client_id: "console".into(),
            device_id: String::new(),
            address: origin.address.to_canonical().to_string(),
            user_agent: origin.user_agent.clone(),
        };
        self.history.record(record).await;
        Ok(key)
    }

    async fn issue(
        &self,
        kind: &str,
        user: &User,
        lifetime: TimeDelta,
    ) -> Result<String, StoreError> {
        let (key, value) = (random_text::<32>(), format!("{} {}", stamp(user), user.profile.sub));
        self.stash
            .put(vec![(hex_digest(&[kind, &key]), value)], self.passwords.clock.now() + lifetime)
            .await?;
        Ok(key)
    }

    /// A key that is refused once is gone, so unblocking its user does not bring it back.
    async fn holder(&self, kind: &str, key: &str) -> Result<Option<User>, UserError> {
        let value = self.stash.get(&hex_digest(&[kind, key]), self.passwords.clock.now()).await?;
        let Some((stamped, sub)) = value.as_deref().and_then(|value| value.split_once(' ')) else {
            return Ok(None);
        };
        match self.find.get(&Sub::from_stored(sub.to_owned())).await {
            Ok(user) if user.profile.is_active_administrator() && stamp(&user) == stamped => {
                Ok(Some(user))
            }
            Ok(_) | Err(UserError::NotFound(_)) => Ok(self.end(kind, key).await.map(|_| None)?),
            Err(error) => Err(error),
        }
    }

    async fn end(&self, kind: &str, key: &str) -> Result<bool, StoreError> {
        self.stash.take(&hex_digest(&[kind, key]), self.passwords.clock.now()).await
    }
}

/// A new password or a sign-out everywhere changes it.
fn stamp(user: &User) -> String {
    user.signed_out_at.map_or(0, |time| time.timestamp_micros()).to_string()
}
