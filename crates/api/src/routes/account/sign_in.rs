//! Getting tokens.

use actix_web::{
    HttpRequest,
    web::{Data, Payload},
};
use serde::Deserialize;
use userme_app::{RegisteredClient, authn::Target, oidc::CodeExchange, registration::NewAccount};
use userme_domain::{Invalid, Password};
use utoipa::ToSchema;

use super::{
    absent,
    codes::{Code, verification_input},
    second_step,
};
use crate::{
    Services,
    client_auth::authenticated_client,
    error::Kind,
    input::{json_body, json_or_form, required},
    origin::request_context,
    routes::Reply,
    wire::{Token, granted, granted_to_app, signed_in},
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
    /// In the place of all else, for a client that cannot call `/signin/mfa`: the challenge to answer.
    mfa_token: Option<String>,
    /// With `mfa_token`: a code from an authenticator app, or a recovery code.
    verification_code: Option<Code>,
}

#[derive(Deserialize, ToSchema)]
pub(crate) struct TokenRequest {
    #[schema(
        required,
        pattern = "^(refresh_token|password|authorization_code)$",
        example = "refresh_token"
    )]
    grant_type: Option<String>,
    refresh_token: Option<String>,
    /// This and the next two are for `authorization_code`.
    code: Option<String>,
    redirect_uri: Option<String>,
    code_verifier: Option<String>,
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
        (status = 403, description = "`two_factor_required`, `user_blocked` or `user_pending`"),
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

/// Refresh a session, redeem an authorization code, or sign in as an OAuth client does
///
/// A client that has a secret gives it by HTTP Basic, or as `client_secret` in the body.
#[utoipa::path(
    post, path = "/auth/v1/token", operation_id = "grant_token", tag = "sessions",
    request_body(content((TokenRequest = "application/json"), (TokenRequest = "application/x-www-form-urlencoded"))),
    responses(
        (status = 200, description = "The session's tokens", body = Token),
        (status = 400, description = "`invalid_grant` for a dead refresh token or code, or an error of signing in"),
        (status = 401, description = "`invalid_client`: the client's secret is missing or wrong"),
    ),
)]
pub(crate) async fn token(request: HttpRequest, services: Data<Services>, body: Payload) -> Reply {
    let issuer = services.issuer()?;
    let TokenRequest { grant_type, refresh_token, code, redirect_uri, code_verifier, credentials } =
        json_or_form(&request, body).await?;
    let client_id = authenticated_client(&request, &services, credentials.client_id.clone())?;
    let client_id = client_id.as_deref();
    let clients = services.login.clients();
    // An OpenID client gets RFC 6749's names for its errors, and any other gets CloudBase's.
    let is_standard =
        client_id.and_then(|id| clients.get(id)).is_some_and(RegisteredClient::speaks_openid);
    let required = |field, value| {
        let kind = if is_standard { Kind::INVALID_REQUEST } else { Kind::INVALID_ARGUMENT };
        required(field, value).map_err(|invalid| kind.because(invalid))
    };
    match (required("grant_type", grant_type)?.as_str(), services.app_tokens()) {
        ("refresh_token", apps) => {
            let token = required("refresh_token", refresh_token)?;
            match apps {
                Some(apps) if apps.knows(&token).await? => {
                    Ok(granted_to_app(&apps.refresh(&token, client_id).await?))
                }
                _ => Ok(granted(&issuer.refresh.run(&token, client_id).await?)),
            }
        }
        ("password", _) => sign_in(&request, &services, credentials).await,
        ("authorization_code", Some(apps)) => {
            let client_id =
                client_id.ok_or_else(|| Kind::INVALID_CLIENT.because("client_id is missing"))?;
            clients.resolve(Some(client_id))?;
            let code = required("code", code)?;
            let redirect_uri = required("redirect_uri", redirect_uri)?;
            let verifier = code_verifier.as_deref().filter(|verifier| !verifier.is_empty());
            let exchange = CodeExchange::new(client_id, &code, &redirect_uri, verifier);
            Ok(granted_to_app(&apps.exchange(exchange).await?))
        }
        _ if is_standard => Err(Kind::UNSUPPORTED_GRANT
            .because("grant_type must be authorization_code or refresh_token")),
        ("client_credentials" | "authorization_code", _) => Err(absent("this grant_type")),
        _ => Err(Invalid::new("grant_type", "must be refresh_token or password").into()),
    }
}

async fn sign_in(request: &HttpRequest, services: &Services, credentials: Credentials) -> Reply {
    if let Some(token) = &credentials.mfa_token {
        return second_step::finish(request, services, token, credentials.verification_code).await;
    }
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
