//! Sign-ins that wait for their second step.

use chrono::TimeDelta;
use serde::{Deserialize, Serialize};
use userme_domain::{Invalid, random_text};
use userme_ports::StoreError;

use super::{
    authenticated::Credential,
    outcome::{Challenge, Target},
};
use crate::{
    AuthError,
    ephemeral::{Ephemeral, Key, Record},
};

const LIFETIME: TimeDelta = TimeDelta::minutes(10);
const TRIES: i32 = 5;

#[derive(Serialize, Deserialize)]
pub(super) struct PendingSignIn {
    pub(super) credential: Credential,
    pub(super) target: Target,
    pub(super) client_id: Option<String>,
    pub(super) device_id: Option<String>,
}

impl Record for PendingSignIn {}

impl PendingSignIn {
    pub(super) async fn store(&self, records: &Ephemeral) -> Result<Challenge, StoreError> {
        let token = random_text::<32>();
        records.put(&key(&token), self, LIFETIME).await?;
        Ok(Challenge { token, expires_in: LIFETIME })
    }

    /// Counts one try at the second step.
    pub(super) async fn try_once(records: &Ephemeral, token: &str) -> Result<Self, AuthError> {
        Ok(records.get_at_most(&key(token), TRIES).await?.ok_or_else(invalid_token)?)
    }

    pub(super) async fn consume(records: &Ephemeral, token: &str) -> Result<Self, AuthError> {
        match records.get(&key(token)).await? {
            Some(pending) if records.remove(&key(token)).await? => Ok(pending),
            _ => Err(invalid_token().into()),
        }
    }
}

fn key(token: &str) -> Key<PendingSignIn> {
    Key::new(&["challenge", token])
}

pub(super) fn invalid_token() -> Invalid {
    Invalid::new("mfa_token", "is unknown, expired or used up; sign in again")
}
