//! The user's profile at an OpenID provider, from the ID token and from the userinfo endpoint.

use serde_json::Value;
use url::Url;
use userme_domain::Identity;
use userme_ports::{ProviderError, VerifyError};

use super::client::{Client, display_name, text};
use crate::tokens::JwksVerifier;

/// Entra has no `email_verified`. Its `xms_edov` says that the domain's owner vouches for the address.
const EMAIL_FLAGS: &[&str] = &["email_verified", "xms_edov"];
const PHONE_FLAGS: &[&str] = &["phone_number_verified"];

/// Whether the ID token leaves nothing to ask the userinfo endpoint. Okta's, for one, has the email
/// but does not say whether it is verified.
pub(super) fn is_complete(claims: &Value, wants_phone: bool) -> bool {
    let has = |name: &str| !claims[name].is_null();
    let settles = |name, flags: &[&str]| has(name) && flags.iter().any(|flag| has(flag));
    has("name")
        && settles("email", EMAIL_FLAGS)
        && (!wants_phone || settles("phone_number", PHONE_FLAGS))
}

/// Reads JSON, or a signed JWT (OpenID Connect Core, 5.3.2). `Null` if the token may not read it.
pub(super) async fn user_info(
    client: &Client,
    verifier: &JwksVerifier,
    url: &Url,
    access_token: &str,
    id_claims: &Value,
) -> Result<Value, ProviderError> {
    let bad = |reason: String| ProviderError::Refused(format!("its userinfo {reason}"));
    let reply = client.http.get(url, |request| request.bearer_auth(access_token)).await;
    let reply = reply.map_err(ProviderError::Unavailable)?;
    // The token may be for another API alone.
    if matches!(reply.status.as_u16(), 401 | 403) {
        return Ok(Value::Null);
    }
    let reply = reply.successful().map_err(ProviderError::Unavailable)?;
    let body = reply.text();
    // Base64 of `{"`, with which every JWT starts.
    let info = if body.trim().starts_with("eyJ") {
        let info = verifier.signed_claims(body.trim()).await.map_err(|error| match error {
            VerifyError::Refused(refusal) => bad(format!("is bad: {refusal}")),
            VerifyError::Unavailable(cause) => ProviderError::Unavailable(cause),
        })?;
        let own = Value::from(client.options.id.as_str());
        let audience = info.get("aud").unwrap_or(&own);
        if *audience != own && !audience.as_array().is_some_and(|list| list.contains(&own)) {
            return Err(bad("is for another client".into()));
        }
        info
    } else {
        reply.lenient_json().map_err(ProviderError::Unavailable)?
    };
    if info["sub"] == id_claims["sub"] { Ok(info) } else { Err(bad("is of someone else".into())) }
}

/// Takes each detail from the first source that has it. An address and its flag must come from one source.
pub(super) fn identity(subject: String, sources: [&Value; 2]) -> Identity {
    let first = |read: fn(&Value) -> String| {
        sources.into_iter().map(read).find(|text| !text.is_empty()).unwrap_or_default()
    };
    let mut identity = Identity::new(subject);
    identity.name = first(|claims| display_name(claims, "name"));
    identity.picture = first(|claims| text(claims, "picture"));
    identity.url = first(|claims| text(claims, "profile"));
    identity.email = first(|claims| verified(claims, "email", EMAIL_FLAGS));
    identity.phone = first(|claims| verified(claims, "phone_number", PHONE_FLAGS));
    identity
}

fn verified(claims: &Value, name: &str, flags: &[&str]) -> String {
    let is_true =
        |flag: &&str| claims[flag] == true || claims[flag] == "true" || claims[flag] == "1";
    if flags.iter().any(is_true) { text(claims, name) } else { String::new() }
}
