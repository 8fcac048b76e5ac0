//! Sudo: a signed-in user proves again who they are, before a change that a stolen session must not make.

use std::sync::Arc;

use chrono::TimeDelta;
use serde::{Deserialize, Serialize};
use userme_domain::{PasswordHash, hex_digest, random_text};
use userme_ports::{Clock, Counters, StoreError};

use super::error::AccountError;
use crate::Caller;

pub const SUDO_LIFETIME: TimeDelta = TimeDelta::seconds(900);

/// A sudo token that does not work yet.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct SudoGrant {
    token: String,
    keys: [String; 2],
}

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
    ///
    /// For a user with a second factor it opens nothing, and only shows that they have given the first.
    pub(crate) async fn issue(&self, caller: &Caller) -> Result<String, StoreError> {
        let token = random_text::<32>();
        self.grant(SudoGrant { keys: [token_key(caller, &token), session_key(caller)], token })
            .await
    }

    /// Whether [`Self::issue`] gave the caller this token.
    pub(crate) async fn was_issued(
        &self,
        caller: &Caller,
        token: &str,
    ) -> Result<bool, StoreError> {
        self.exists(token_key(caller, token)).await
    }

    /// A token that counts as given with every factor that the caller has.
    pub(crate) fn prepare(caller: &Caller) -> SudoGrant {
        let token = random_text::<32>();
        let keys =
            [token_key(caller, &token), session_key(caller)].map(|key| at_level(caller, key));
        SudoGrant { token, keys }
    }

    pub(crate) async fn grant(
        &self,
        SudoGrant { token, keys }: SudoGrant,
    ) -> Result<String, StoreError> {
        let until = self.clock.now() + SUDO_LIFETIME;
        self.counters.reset(keys.map(|key| (key, until)).into()).await?;
        Ok(token)
    }

    /// Whether this session holds a sudo token, for the calls that cannot carry one.
    pub(crate) async fn is_held_by(&self, caller: &Caller) -> Result<bool, StoreError> {
        self.exists(at_level(caller, session_key(caller))).await
    }

    pub(crate) async fn require(&self, caller: &Caller, token: &str) -> Result<(), AccountError> {
        if self.exists(at_level(caller, token_key(caller, token))).await? {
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

fn at_level(caller: &Caller, key: String) -> String {
    if caller.user.factors.is_empty() { key } else { hex_digest(&["second factor", &key]) }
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
