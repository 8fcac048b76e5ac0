//! The `provider_token`: an identity that a provider has confirmed, kept for one device and one use.

use chrono::TimeDelta;
use serde::{Deserialize, Serialize};
use userme_domain::{Identity, Invalid, random_text};
use userme_ports::StoreError;

use crate::{
    AuthError, Origin,
    ephemeral::{Ephemeral, Key, Record},
};

pub const PROVIDER_TOKEN_LIFETIME: TimeDelta = TimeDelta::hours(1);

#[derive(Serialize, Deserialize)]
pub(crate) struct ProviderToken {
    pub(crate) provider: String,
    pub(crate) identity: Identity,
}

/// The legacy form lists the same fields in the same order, which serde reads as it is.
impl Record for ProviderToken {}

#[derive(Clone)]
pub(crate) struct ProviderTokens(pub(super) Ephemeral);

impl ProviderTokens {
    pub(super) async fn issue(
        &self,
        record: &ProviderToken,
        origin: &Origin,
    ) -> Result<String, StoreError> {
        let token = random_text::<32>();
        self.0.put(&key(&token, origin), record, PROVIDER_TOKEN_LIFETIME).await?;
        Ok(token)
    }

    pub(crate) async fn read(
        &self,
        token: &str,
        origin: &Origin,
    ) -> Result<ProviderToken, AuthError> {
        Ok(self.0.get(&key(token, origin)).await?.ok_or_else(invalid_token)?)
    }

    pub(crate) async fn consume(&self, token: &str, origin: &Origin) -> Result<(), AuthError> {
        if self.0.remove(&key(token, origin)).await? { Ok(()) } else { Err(invalid_token().into()) }
    }
}

fn key(token: &str, origin: &Origin) -> Key<ProviderToken> {
    Key::new(&["provider token", token, origin.device_id.as_deref().unwrap_or_default()])
}

pub(super) fn invalid_token() -> Invalid {
    Invalid::new("provider_token", "is unknown, expired, used up or another device's")
}
