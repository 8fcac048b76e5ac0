//! Answering a challenge.

use actix_web::{
    HttpRequest, HttpResponse,
    web::{Data, Payload},
};
use serde::Deserialize;
use userme_app::authn::Answer;
use userme_domain::Invalid;
use utoipa::ToSchema;

use super::codes::Code;
use crate::{
    Services,
    client_auth::authenticated_client,
    input::{json_body, required},
    origin::{language, origin},
    routes::Reply,
    wire::{AppSetup, Token, answered},
};

#[derive(Deserialize, ToSchema)]
pub(crate) struct ChallengeAnswer {
    /// From the error `two_factor_required`.
    #[schema(required)]
    mfa_token: Option<String>,
    /// From an authenticator app, or a recovery code.
    #[schema(required)]
    code: Option<Code>,
}

/// Give the second factor
///
/// It finishes a sign-in, a sign-up or a reset that was answered with `two_factor_required`. A challenge allows five tries.
#[utoipa::path(
    post, path = "/auth/v1/signin/mfa", operation_id = "answer_challenge", tag = "second factors", request_body = ChallengeAnswer,
    responses(
        (status = 200, description = "The session's tokens", body = Token),
        (status = 400, description = "`invalid_two_factor`, or `invalid_argument` if the `mfa_token` is over"),
        (status = 403, description = "`user_blocked` or `user_pending`"),
        (status = 429, description = "`resource_exhausted`: too many wrong codes for the account"),
    ),
)]
pub(crate) async fn answer(request: HttpRequest, services: Data<Services>, body: Payload) -> Reply {
    services.issuer()?;
    let ChallengeAnswer { mfa_token, code } = json_body(&request, body).await?;
    finish(&request, &services, &required("mfa_token", mfa_token)?, code).await
}

pub(super) async fn finish(
    request: &HttpRequest,
    services: &Services,
    token: &str,
    code: Option<Code>,
) -> Reply {
    let code = required("code", code.map(Code::padded))?;
    let origin = origin(request, services)?;
    let second_step = services.second_step()?;
    // This step gives the tokens, so it needs the client's secret as the first one did.
    if services.login.clients().any_has_secret()
        && let Some(client) = second_step.client_of(token).await?
    {
        authenticated_client(request, services, Some(client))?;
    }
    answered(&second_step.answer(token, Answer::Code(&code), &origin, language(request)).await?)
}

#[derive(Deserialize, ToSchema)]
pub(crate) struct ChallengeToken {
    mfa_token: String,
}

/// Get the app that a sign-in requires
///
/// For a challenge with `enrolment_required`. The app's first code then answers the challenge.
#[utoipa::path(
    post, path = "/auth/v1/signin/mfa/totp", operation_id = "get_required_app", tag = "second factors", request_body = ChallengeToken,
    responses((status = 200, description = "The same for each call with this token", body = AppSetup)),
)]
pub(crate) async fn required_app(
    request: HttpRequest,
    services: Data<Services>,
    body: Payload,
) -> Reply {
    let second_step = services.second_step()?;
    let ChallengeToken { mfa_token } = json_body(&request, body).await?;
    let setup = second_step.question(&mfa_token).await?.setup;
    let setup =
        setup.ok_or_else(|| Invalid::new("mfa_token", "is of a challenge that adds no factor"))?;
    Ok(HttpResponse::Ok().json(AppSetup::new(setup, None)))
}
