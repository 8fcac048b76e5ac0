//! Sudo: a signed-in user proves again who they are, before a change that a stolen session must not make.

use std::sync::Arc;

use chrono::TimeDelta;
use userme_domain::{PasswordHash, hex_digest, random_text};
use userme_ports::{Clock, Counters, StoreError};

use super::error::AccountError;
use crate::Caller;

pub const SUDO_LIFETIME: TimeDelta = TimeDelta::seconds(900);

/// They are kept in [`Counters`], which every store has; the store for records is optional.
#[derive(Clone)]
pub(crate) struct SudoTokens {
    counters: Arc<dyn Counters>,
    clock: Arc<dyn Clock>,
}

impl SudoTokens {
    pub(crate) fn new(counters: Arc<dyn Counters>, clock: Arc<dyn Clock>) -> Self {
        Self { counters, clock }
    }

    /// For a caller who has just proved who they are. It works in this session, until the password changes.
    pub(crate) async fn issue(&self, caller: &Caller) -> Result<String, StoreError> {
        let token = random_text::<32>();
        let until = self.clock.now() + SUDO_LIFETIME;
        let keys = [token_key(caller, &token), session_key(caller)];
        self.counters.reset(keys.map(|key| (key, until)).into()).await?;
        Ok(token)
    }

    /// Whether this session holds a sudo token, for the calls that cannot carry one.
    pub(crate) async fn is_held_by(&self, caller: &Caller) -> Result<bool, StoreError> {
        self.exists(session_key(caller)).await
    }

    pub(crate) async fn require(&self, caller: &Caller, token: &str) -> Result<(), AccountError> {
        if self.exists(token_key(caller, token)).await? {
            return Ok(());
        }
        Err(AccountError::denied(
            "sudo_token is missing, expired or not this session's; get one from /user/sudo",
        ))
    }

    async fn exists(&self, key: String) -> Result<bool, StoreError> {
        Ok(self.counters.read(vec![key], self.clock.now()).await?.iter().any(Option::is_some))
    }
}

fn token_key(Caller { token, user }: &Caller, sudo_token: &str) -> String {
    let session = token.session.as_deref().unwrap_or_default();
    let hash = user.password_hash.as_ref().map_or("", PasswordHash::reveal);
    hex_digest(&["sudo", sudo_token, user.profile.sub.as_str(), session, hash])
}

fn session_key(Caller { token, user }: &Caller) -> String {
    let sub = user.profile.sub.as_str();
    match &token.session {
        Some(session) => hex_digest(&["fresh", sub, session]),
        // Tokens without a session are told apart by their times.
        None => {
            let issued_at = token.issued_at.unwrap_or_default().to_rfc3339();
            hex_digest(&["fresh", sub, &issued_at, &token.expires_at.to_rfc3339()])
        }
    }
}
