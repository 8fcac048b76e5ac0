//! Finds, without a user, the settings with which no one could sign in at an OpenID provider.

use url::Url;

use super::client::TokenError;
use crate::tokens::{Discovery, allowed_algorithm};

pub(super) fn settings(spellings: &[String], scope: &str) -> Result<(), String> {
    let asks_for = |name| scope.split(' ').any(|asked| asked == name);
    if !asks_for("openid") {
        return Err("scope lacks openid, so it would give no ID token".into());
    }
    // Their discovery documents do not show these limits.
    let issuer = spellings.first().and_then(|issuer| Url::parse(issuer).ok());
    let limit = match issuer.as_ref().and_then(Url::host_str) {
        Some("appleid.apple.com") if scope != "openid" => "Apple answers by form_post",
        Some("www.linkedin.com") => "LinkedIn's ID tokens have no nonce",
        Some("access.line.me") => "LINE signs its ID tokens with HS256",
        _ => return Ok(()),
    };
    Err(format!("it is not supported: {limit}"))
}

pub(super) fn discovery(discovery: &Discovery, spellings: &[String]) -> Result<(), String> {
    discovery.check_issuer(spellings)?;
    discovery.endpoint("authorization_endpoint")?;
    let needs = |list: &str, is_usable: fn(&str) -> bool| match discovery.list(list) {
        Some(values) if !values.iter().any(|value| is_usable(value)) => {
            Err(format!("userme can use nothing in its {list}"))
        }
        _ => Ok(()),
    };
    needs("response_types_supported", |kind| kind == "code")?;
    needs("id_token_signing_alg_values_supported", |name| allowed_algorithm(name).is_some())
}

/// Whether the refusal of a made-up code is about the client, and not about the code.
pub(super) fn blames_the_client(refusal: &TokenError) -> bool {
    let errors = ["invalid_client", "unauthorized_client", "unsupported_grant_type"];
    errors.contains(&refusal.error.as_str())
        || (refusal.error != "invalid_grant" && matches!(refusal.status.as_u16(), 401 | 404))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_providers_that_do_not_work_are_named() {
        for (issuer, limit) in [
            ("https://appleid.apple.com", "form_post"),
            ("https://www.linkedin.com/oauth", "nonce"),
            ("https://access.line.me", "HS256"),
        ] {
            assert!(settings(&[issuer.into()], "openid email").unwrap_err().contains(limit));
        }
        assert_eq!(settings(&["https://id.example".into()], "openid email"), Ok(()));
    }
}
