//! Making an account, and getting back into one.

use actix_web::{
    HttpRequest, HttpResponse,
    web::{Data, Payload},
};
use serde::{Deserialize, Serialize};
use userme_app::{
    Admit, Caller, LoginError,
    authn::{Outcome, Target},
    registration::NewAccount,
};
use userme_domain::{Invalid, Password};
use utoipa::ToSchema;

use super::codes::{Code, verification_input};
use crate::{
    Services,
    error::ApiError,
    input::{json_body, query_value, required},
    origin::{origin, request_context},
    routes::{Reply, done},
    wire::{Empty, Token, signed_in},
};

/// Any other field is ignored.
#[derive(Deserialize, ToSchema)]
pub(crate) struct SignUp {
    email: Option<String>,
    phone_number: Option<String>,
    verification_token: Option<String>,
    /// With `phone_number`, it can stand in for the token.
    verification_code: Option<Code>,
    #[schema(format = Password, min_length = 8, max_length = 128)]
    password: Option<String>,
    username: Option<String>,
    name: Option<String>,
    /// Counts if there is no `name`.
    nickname: Option<String>,
    #[serde(alias = "avatar_url")]
    picture: Option<String>,
    gender: Option<String>,
    /// The access token of an anonymous user, who keeps their id.
    anonymous_token: Option<String>,
    /// An identity at a provider, to link to the user.
    provider_token: Option<String>,
    #[schema(ignore)]
    client_id: Option<String>,
}

/// Sign up with a proved address
///
/// If the address has an account, its user is signed in and the other fields are ignored.
/// Only a `password` counts then, if the account has none; otherwise the reply has `password_kept`.
#[utoipa::path(
    post, path = "/auth/v1/signup", operation_id = "sign_up", tag = "sign-up", request_body = SignUp,
    responses(
        (status = 200, description = "The session's tokens", body = Token),
        (status = 403, description = "`user_blocked` or `user_pending`"),
        (status = 409, description = "`already_exists`: the username is taken. The verification token still works"),
    ),
)]
pub(crate) async fn sign_up(
    request: HttpRequest,
    services: Data<Services>,
    body: Payload,
) -> Reply {
    let otp = &services.codes()?.sign_in;
    let body: SignUp = json_body(&request, body).await?;
    let given = |text: Option<String>| text.filter(|text| !text.is_empty());
    let token = given(body.verification_token).or(body.verification_code.map(String::from));
    let input = verification_input(body.email, body.phone_number, token, &services)?;
    let mut new = NewAccount::default();
    [new.password, new.username, new.picture, new.gender] =
        [body.password, body.username, body.picture, body.gender].map(given);
    new.name = given(body.name).or(given(body.nickname));
    if let Some(token) = given(body.anonymous_token) {
        new.anonymous = Some(anonymous_user(&token, &services).await?);
    }
    let context = request_context(&request, &services, body.client_id)?;
    let Some(token) = given(body.provider_token) else {
        return signed_in(&otp.authenticate(&input, new, Target::Tokens, &context).await?);
    };
    let link = &services.third_parties()?.link;
    link.check_unlinked(&token, &context.origin).await?;
    let outcome = otp.authenticate(&input, new, Target::Tokens, &context).await?;
    // After a challenge the token is still unused, and can be linked once the user is in.
    if let Outcome::Tokens(grant) = &outcome {
        link.link_to_new_session(grant, &token, &context.origin).await?;
    }
    signed_in(&outcome)
}

async fn anonymous_user(token: &str, services: &Services) -> Result<Caller, ApiError> {
    let refuse = |reason: String| Err(Invalid::new("anonymous_token", reason).into());
    match services.login.admitting(Admit::AnonymousToo, token, None).await {
        Ok(caller) if caller.user.is_anonymous() => Ok(caller),
        Ok(_) => refuse("is of a user who is not anonymous".into()),
        Err(
            error @ (LoginError::Store(_) | LoginError::KeysUnavailable(_) | LoginError::Status(_)),
        ) => Err(error.into()),
        Err(refusal) => refuse(refusal.to_string()),
    }
}

#[derive(Deserialize, ToSchema)]
pub(crate) struct Reset {
    email: Option<String>,
    phone_number: Option<String>,
    #[schema(format = Password, min_length = 8, max_length = 128)]
    new_password: String,
    /// With `phone_number`, the code itself will do.
    #[schema(required)]
    verification_token: Option<String>,
}

/// Reset a password with a proved address
///
/// The user is signed out everywhere. One who has a second factor gets `two_factor_required`, and
/// the password is set only when `/signin/mfa` has taken that factor.
#[utoipa::path(
    post, path = "/auth/v1/reset", operation_id = "reset_password", tag = "sign-up", request_body = Reset,
    responses((status = 200, description = "Set", body = Empty), (status = 403, description = "`user_blocked` or `user_pending`")),
)]
pub(crate) async fn reset(request: HttpRequest, services: Data<Services>, body: Payload) -> Reply {
    let reset = &services.codes()?.reset;
    let Reset { email, phone_number, new_password, verification_token } =
        json_body(&request, body).await?;
    let password = Password::chosen("new_password", new_password)?;
    let input = verification_input(email, phone_number, verification_token, &services)?;
    let context = request_context(&request, &services, None)?;
    match reset.run_or_challenge(&input, &password, Target::Tokens, &context).await? {
        Some(challenge) => signed_in(&challenge),
        None => done(),
    }
}

#[derive(Serialize, ToSchema)]
struct Existence {
    exist: bool,
}

/// Is this username taken?
///
/// An email or a phone is never said to be.
#[utoipa::path(
    get, path = "/auth/v1/checkIfUserExist", operation_id = "check_username", tag = "sign-up",
    params(("username" = String, Query)),
    responses((status = 200, description = "In any letter case", body = Existence), (status = 429, description = "`resource_exhausted`")),
)]
pub(crate) async fn check_username(request: HttpRequest, services: Data<Services>) -> Reply {
    let sign_up = &services.codes()?.sign_up;
    let name = required("username", query_value(request.head(), "username")?.map(String::from))?;
    let exist = sign_up.username_is_taken(name.trim(), &origin(&request, &services)?).await?;
    Ok(HttpResponse::Ok().json(Existence { exist }))
}
