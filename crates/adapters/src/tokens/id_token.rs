//! Validates the ID token of a sign-in: signature, lifetime, audience and nonce.

use chrono::TimeDelta;
use serde_json::Value;
use userme_domain::{Timestamp, UserKey};
use userme_ports::{ProviderError, TokenVerifier, VerifyError};

use super::{
    JwksVerifier,
    jwt::{Jwt, text},
};

const LEEWAY: TimeDelta = TimeDelta::seconds(60);

/// Returns its subject, and its claims. `verifier` trusts one issuer.
pub(crate) async fn check_id_token(
    verifier: &JwksVerifier,
    id_token: &str,
    client_id: &str,
    nonce: &str,
    now: Timestamp,
) -> Result<(String, Value), ProviderError> {
    let bad = |reason: &dyn std::fmt::Display| {
        ProviderError::Refused(format!("its ID token is bad: {reason}"))
    };
    let token = verifier.verify(id_token).await.map_err(|error| match error {
        VerifyError::Refused(refusal) => bad(&refusal),
        VerifyError::Unavailable(cause) => ProviderError::Unavailable(cause),
    })?;
    token.check_lifetime(now, LEEWAY).map_err(|refusal| bad(&refusal))?;
    let claims = Jwt::parse(id_token).map_err(|refusal| bad(&refusal))?.claims;
    if !token.audiences.iter().any(|audience| audience == client_id)
        || text(&claims, "azp").is_some_and(|party| party != client_id)
    {
        return Err(bad(&"it is for another client"));
    }
    if text(&claims, "nonce") != Some(nonce) {
        return Err(bad(&"its nonce is not this sign-in's"));
    }
    match &token.user {
        UserKey::Sub(subject) if !token.anonymous => Ok((subject.to_string(), claims.into())),
        _ => Err(bad(&"it names no one")),
    }
}
