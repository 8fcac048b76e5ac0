//! Getting tokens.

use actix_web::{
    HttpRequest,
    web::{Data, Payload},
};
use serde::Deserialize;
use userme_app::{authn::Target, registration::NewAccount};
use userme_domain::{Invalid, Password};
use utoipa::ToSchema;

use super::{absent, codes::verification_input};
use crate::{
    Services,
    input::{json_body, json_or_form, required},
    origin::{client_id, request_context},
    routes::Reply,
    wire::{Token, granted, signed_in},
};

#[derive(Deserialize, ToSchema)]
pub(crate) struct Credentials {
    /// A username, an email or a phone number.
    #[schema(example = "zhangsan")]
    username: Option<String>,
    #[schema(format = Password)]
    password: Option<String>,
    /// It may be in the query instead. The default is the environment id.
    #[schema(example = "")]
    client_id: Option<String>,
    /// In the place of the password: a verification token for the email or phone in `username`, which may then be left out.
    verification_token: Option<String>,
}

#[derive(Deserialize, ToSchema)]
pub(crate) struct TokenRequest {
    #[schema(required, pattern = "^(refresh_token|password)$", example = "refresh_token")]
    grant_type: Option<String>,
    refresh_token: Option<String>,
    #[serde(flatten)]
    #[schema(inline)]
    credentials: Credentials,
}

/// Sign in with a password or a code
///
/// Starts a session for the client and the `x-device-id` header.
#[utoipa::path(
    post, path = "/auth/v1/signin", operation_id = "sign_in", tag = "sessions", request_body = Credentials,
    params(("x-device-id" = Option<String>, Header, nullable = false, max_length = 128)),
    responses(
        (status = 200, description = "The session's tokens", body = Token),
        (status = 400, description = "`invalid_username_or_password`, `invalid_client` or `invalid_argument`"),
        (status = 403, description = "`user_blocked` or `user_pending`"),
        (status = 429, description = "`resource_exhausted`: too many wrong passwords"),
    ),
)]
pub(crate) async fn with_password(
    request: HttpRequest,
    services: Data<Services>,
    body: Payload,
) -> Reply {
    services.issuer()?;
    sign_in(&request, &services, json_body(&request, body).await?).await
}

/// Refresh a session, or sign in as an OAuth client does
#[utoipa::path(
    post, path = "/auth/v1/token", operation_id = "grant_token", tag = "sessions",
    request_body(content((TokenRequest = "application/json"), (TokenRequest = "application/x-www-form-urlencoded"))),
    responses(
        (status = 200, description = "The session's tokens", body = Token),
        (status = 400, description = "`invalid_grant` for a dead refresh token, or an error of signing in"),
    ),
)]
pub(crate) async fn token(request: HttpRequest, services: Data<Services>, body: Payload) -> Reply {
    let issuer = services.issuer()?;
    let TokenRequest { grant_type, refresh_token, credentials } =
        json_or_form(&request, body).await?;
    match required("grant_type", grant_type)?.as_str() {
        "refresh_token" => {
            let client_id = client_id(&request, credentials.client_id)?;
            let token = required("refresh_token", refresh_token)?;
            Ok(granted(&issuer.refresh.run(&token, client_id.as_deref()).await?))
        }
        "password" => sign_in(&request, &services, credentials).await,
        "client_credentials" | "authorization_code" => Err(absent("this grant_type")),
        _ => Err(Invalid::new("grant_type", "must be refresh_token or password").into()),
    }
}

async fn sign_in(request: &HttpRequest, services: &Services, credentials: Credentials) -> Reply {
    if let (Some(token), None) = (&credentials.verification_token, &credentials.password) {
        let otp = &services.codes()?.sign_in;
        let input = verification_input(credentials.username, None, Some(token.clone()), services)?;
        let context = request_context(request, services, credentials.client_id)?;
        return signed_in(
            &otp.authenticate(&input, NewAccount::default(), Target::Tokens, &context).await?,
        );
    }
    let name = required("username", credentials.username)?;
    let password = Password::offered(required("password", credentials.password)?)?;
    let context = request_context(request, services, credentials.client_id)?;
    let sign_in = &services.issuer()?.sign_in;
    signed_in(&sign_in.authenticate(&name, &password, Target::Tokens, &context).await?)
}
