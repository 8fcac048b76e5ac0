use actix_web::HttpResponse;
use serde::Serialize;
use userme_app::{
    account::SUDO_LIFETIME,
    authn::{Answered, Outcome},
    oidc::AppGrant,
    session::Grant,
};
use userme_domain::RecoveryCodes;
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
    /// Only when the sign-in has added the user's first factor. They cannot be shown again.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(required = false)]
    recovery_codes: Vec<&'a str>,
}

#[derive(Serialize, ToSchema)]
pub(crate) struct Sudo<'a> {
    sudo_token: &'a str,
    expires_in: i64,
}

/// It has no `error_code`, since CloudBase's SDK drops the other fields of an error that has one.
#[derive(Serialize)]
struct SecondStep<'a> {
    error: &'a str,
    error_description: &'a str,
    mfa_token: &'a str,
    expires_in: i64,
    methods: &'a [&'a str],
    enrolment_required: bool,
}

/// The reply to a sign-in or to sudo: its tokens, or its challenge.
pub(crate) fn signed_in(outcome: &Outcome) -> Result<HttpResponse, ApiError> {
    match outcome {
        Outcome::Tokens(grant) => Ok(granted(grant)),
        Outcome::Challenge(challenge) => Ok(HttpResponse::Forbidden().json(SecondStep {
            error: "two_factor_required",
            error_description: "this sign-in needs a second step",
            mfa_token: &challenge.token,
            expires_in: challenge.expires_in.num_seconds(),
            methods: &challenge.methods,
            enrolment_required: challenge.must_enrol,
        })),
        Outcome::Sudo(sudo_token) => {
            Ok(HttpResponse::Ok()
                .json(Sudo { sudo_token, expires_in: SUDO_LIFETIME.num_seconds() }))
        }
        _ => Err(ApiError::internal("a sign-in for tokens ended in another kind of session")),
    }
}

/// The reply to a second step.
pub(crate) fn answered(answered: &Answered) -> Result<HttpResponse, ApiError> {
    match &answered.outcome {
        Outcome::Tokens(grant) => Ok(granted_with(grant, answered.recovery_codes.as_ref())),
        other => signed_in(other),
    }
}

pub(crate) fn granted(grant: &Grant) -> HttpResponse {
    granted_with(grant, None)
}

fn granted_with(grant: &Grant, codes: Option<&RecoveryCodes>) -> HttpResponse {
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
        recovery_codes: codes
            .into_iter()
            .flat_map(RecoveryCodes::reveal)
            .map(String::as_str)
            .collect(),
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
        recovery_codes: Vec::new(),
    })
}
