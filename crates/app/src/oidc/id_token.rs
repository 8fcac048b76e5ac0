use std::sync::Arc;

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD as BASE64};
use chrono::TimeDelta;
use serde::{Deserialize, Serialize};
use userme_domain::{Authentication, Session, User, pkce_challenge};
use userme_ports::{Clock, JwtSigner, StoreError};

use super::claims::UserClaims;

#[derive(Serialize)]
struct IdClaims<'a> {
    iss: &'a str,
    aud: &'a str,
    iat: i64,
    exp: i64,
    sid: &'a str,
    /// It also marks the token as an ID token, which the login check refuses.
    at_hash: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    nonce: Option<&'a str>,
    #[serde(flatten)]
    authentication: Option<AuthenticationClaims>,
    /// Many clients never call userinfo.
    #[serde(flatten)]
    user: UserClaims,
}

#[derive(Serialize)]
struct AuthenticationClaims {
    auth_time: i64,
    /// The number of factors.
    acr: &'static str,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    amr: Vec<&'static str>,
}

impl From<&Authentication> for AuthenticationClaims {
    fn from(authentication: &Authentication) -> Self {
        let acr = if authentication.second_factor.is_some() { "2" } else { "1" };
        Self { auth_time: authentication.at.timestamp(), acr, amr: authentication.amr() }
    }
}

/// An ID token of ours that a client has sent back as `id_token_hint`. It may have expired.
#[derive(Deserialize)]
pub(super) struct Hint {
    iss: String,
    pub(super) sub: String,
    pub(super) aud: String,
    pub(super) sid: String,
    pub(super) auth_time: i64,
    scope: Option<String>,
}

/// Signs ID tokens, and recognises them.
#[derive(Clone)]
pub struct IdTokens {
    pub(super) issuer: String,
    signer: Arc<dyn JwtSigner>,
    clock: Arc<dyn Clock>,
    lifetime: TimeDelta,
}

impl IdTokens {
    pub fn new(
        issuer: String,
        signer: Arc<dyn JwtSigner>,
        clock: Arc<dyn Clock>,
        lifetime: TimeDelta,
    ) -> Self {
        Self { issuer, signer, clock, lifetime }
    }

    pub(super) async fn issue(
        &self,
        user: &User,
        session: &Session,
        scope: &str,
        access_token: &str,
        nonce: Option<&str>,
    ) -> Result<String, StoreError> {
        let now = self.clock.now();
        let claims = IdClaims {
            iss: &self.issuer,
            aud: &session.client_id,
            iat: now.timestamp(),
            exp: (now + self.lifetime).timestamp(),
            sid: &session.id,
            at_hash: half_hash(access_token),
            nonce,
            authentication: user.authentication_of(&session.id).map(Into::into),
            user: UserClaims::of(user, scope),
        };
        let json = serde_json::to_string(&claims)
            .map_err(|error| StoreError::Unexpected(error.to_string()))?;
        self.signer.sign_jwt("JWT", &json).await
    }

    /// `None` for a forgery, for an access token, which has a `scope`, and for a logout token, which has no `auth_time`.
    pub(super) async fn read_hint(&self, token: &str) -> Result<Option<Hint>, StoreError> {
        let json = self.signer.verify_jwt(token).await?;
        let hint = json.and_then(|json| serde_json::from_str::<Hint>(&json).ok());
        Ok(hint.filter(|hint| hint.iss == self.issuer && hint.scope.is_none()))
    }
}

/// The left half of the SHA-256 digest. A PKCE challenge is the whole of it.
fn half_hash(token: &str) -> String {
    let digest = BASE64.decode(pkce_challenge(token)).unwrap_or_default();
    BASE64.encode(&digest[..digest.len() / 2])
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_hash_is_that_of_the_specifications_example() {
        let token = "jHkWEdUXMU1BwAsC4vtUsZwnNvTIxEl0z9K3vx5KF0Y";
        assert_eq!(super::half_hash(token), "77QmUPtjPfzWtF2AnpK9RQ");
    }
}
