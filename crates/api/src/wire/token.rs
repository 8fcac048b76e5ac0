use actix_web::HttpResponse;
use serde::Serialize;
use userme_app::{authn::Outcome, oidc::AppGrant, session::Grant};
use utoipa::ToSchema;

use crate::error::ApiError;

#[derive(Serialize, ToSchema)]
pub(crate) struct Token<'a> {
    #[schema(example = "Bearer")]
    token_type: &'a str,
    access_token: &'a str,
    /// Each refresh replaces it. The old one works for 10 s, and while the new one is unused; a later use ends the session.
    refresh_token: &'a str,
    /// Seconds until the access token expires.
    expires_in: i64,
    sub: &'a str,
    scope: &'a str,
    groups: Vec<&'a str>,
    /// Present when a sign-up gave a password for an account that has one. The account's own password stays.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    password_kept: Option<bool>,
    /// Only for an OpenID client's code or refresh token.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    id_token: Option<&'a str>,
}

/// It has no `error_code`, since CloudBase's SDK drops the other fields of an error that has one.
#[derive(Serialize)]
struct SecondStep<'a> {
    error: &'a str,
    error_description: &'a str,
    mfa_token: &'a str,
    expires_in: i64,
}

/// The reply to a sign-in: its tokens, or its challenge.
pub(crate) fn signed_in(outcome: &Outcome) -> Result<HttpResponse, ApiError> {
    match outcome {
        Outcome::Tokens(grant) => Ok(granted(grant)),
        Outcome::Challenge(challenge) => Ok(HttpResponse::Forbidden().json(SecondStep {
            error: "two_factor_required",
            error_description: "this sign-in needs a second step",
            mfa_token: &challenge.token,
            expires_in: challenge.expires_in.num_seconds(),
        })),
        _ => Err(ApiError::internal("a sign-in for tokens ended in another kind of session")),
    }
}

pub(crate) fn granted(grant: &Grant) -> HttpResponse {
    let profile = &grant.user.profile;
    HttpResponse::Ok().json(Token {
        token_type: "Bearer",
        access_token: &grant.access_token,
        refresh_token: &grant.refresh_token,
        expires_in: grant.expires_in.num_seconds(),
        sub: profile.sub.as_str(),
        scope: grant.scope,
        groups: profile.groups.iter().map(|group| group.id.as_str()).collect(),
        password_kept: grant.password_kept.then_some(true),
        id_token: None,
    })
}

pub(crate) fn granted_to_app(grant: &AppGrant) -> HttpResponse {
    let profile = &grant.user.profile;
    // RFC 6749 asks for this header besides `Cache-Control: no-store`.
    HttpResponse::Ok().insert_header(("pragma", "no-cache")).json(Token {
        token_type: "Bearer",
        access_token: &grant.access_token,
        refresh_token: &grant.refresh_token,
        expires_in: grant.expires_in.num_seconds(),
        sub: profile.sub.as_str(),
        scope: &grant.scope,
        groups: profile.groups.iter().map(|group| group.id.as_str()).collect(),
        password_kept: None,
        id_token: Some(&grant.id_token),
    })
}
