//! Signing in at a third party, and linking one.

use std::collections::BTreeMap;

use actix_web::{
    HttpRequest, HttpResponse,
    web::{Data, Payload},
};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use userme_app::{
    authn::Target,
    oauth::{OAuthCallback, PROVIDER_TOKEN_LIFETIME},
};
use utoipa::ToSchema;

use crate::{
    Services,
    caller::authenticate_anyone,
    input::{json_body, query_value, required},
    origin::{origin, request_context},
    routes::{Reply, done},
    wire::{Empty, Token, signed_in},
};

#[derive(Serialize, ToSchema)]
struct ProviderPage {
    uri: String,
}

/// Where to sign in at a provider
///
/// A parameter given as `other_params[NAME]` is passed on if it is a harmless one, such as `prompt` or `login_hint`.
#[utoipa::path(
    get, path = "/auth/v1/provider/uri", operation_id = "begin_at_provider", tag = "third parties",
    params(
        ("provider_id" = String, Query),
        ("redirect_uri" = String, Query, description = "One of `oauth.redirect_urls`."),
        ("state" = String, Query, description = "The page must check that it comes back."),
        ("x-device-id" = String, Header, max_length = 128, description = "Only this device can finish the sign-in."),
    ),
    responses((status = 200, description = "The provider's page", body = ProviderPage), (status = 503, description = "`unavailable`: the provider is down")),
)]
pub(crate) async fn begin(request: HttpRequest, services: Data<Services>) -> Reply {
    let flow = &services.third_parties()?.flow;
    let given = |name| required(name, query_value(request.head(), name)?.map(String::from));
    let extra: BTreeMap<String, String> = form_urlencoded::parse(request.query_string().as_bytes())
        .filter_map(|(name, value)| {
            Some((name.strip_prefix("other_params[")?.strip_suffix(']')?.to_owned(), value.into()))
        })
        .collect();
    let (provider, page, state) = (given("provider_id")?, given("redirect_uri")?, given("state")?);
    let uri = flow
        .begin(
            &provider,
            &page,
            &state,
            Vec::from_iter(extra),
            &request_context(&request, &services, None)?,
        )
        .await?;
    Ok(HttpResponse::Ok().json(ProviderPage { uri }))
}

#[derive(Deserialize, ToSchema)]
pub(crate) struct CodeFromProvider {
    provider_id: String,
    /// An ID token is not taken in its place.
    #[schema(required)]
    provider_code: Option<String>,
    /// The page that the sign-in began with. A mini program has none.
    provider_redirect_uri: Option<String>,
    /// The callback's `iss` (RFC 9207). If given, here or in `provider_params`, it must be the provider's issuer.
    iss: Option<String>,
    /// A mini program's `provider_code_type`, and the `code` of its phone number.
    #[schema(value_type = Option<Object>)]
    provider_params: Option<BTreeMap<String, Value>>,
}

#[derive(Serialize, ToSchema)]
struct ProviderToken {
    /// It works once, and only with the same `x-device-id`.
    provider_token: String,
    expires_in: i64,
}

/// Trade a provider's code for a provider token
#[utoipa::path(
    post, path = "/auth/v1/provider/token", operation_id = "redeem_provider_code", tag = "third parties", request_body = CodeFromProvider,
    responses(
        (status = 200, description = "The provider has confirmed an identity", body = ProviderToken),
        (status = 400, description = "`invalid_argument`, with the provider's cause if it refused"),
        (status = 503, description = "`unavailable`: the provider is down or slow"),
    ),
)]
pub(crate) async fn finish(request: HttpRequest, services: Data<Services>, body: Payload) -> Reply {
    let flow = &services.third_parties()?.flow;
    let body: CodeFromProvider = json_body(&request, body).await?;
    let parameters = body
        .provider_params
        .into_iter()
        .flatten()
        .chain(body.iss.map(|iss| ("iss".into(), iss.into())));
    let callback = OAuthCallback {
        provider: body.provider_id,
        page: body.provider_redirect_uri,
        code: required("provider_code", body.provider_code)?,
        parameters: parameters
            .filter_map(|(name, value)| Some((name, value.as_str()?.to_owned())))
            .collect(),
    };
    let provider_token =
        flow.finish(callback, &request_context(&request, &services, None)?).await?;
    Ok(HttpResponse::Ok()
        .json(ProviderToken { provider_token, expires_in: PROVIDER_TOKEN_LIFETIME.num_seconds() }))
}

#[derive(Deserialize, ToSchema)]
pub(crate) struct WithProvider {
    provider_token: String,
    /// Do not make a user, even if the provider may.
    force_disable_sign_up: Option<bool>,
    #[schema(ignore)]
    client_id: Option<String>,
}

/// Sign in with a provider's identity
#[utoipa::path(
    post, path = "/auth/v1/signin/with/provider", operation_id = "sign_in_with_provider", tag = "third parties", request_body = WithProvider,
    responses(
        (status = 200, description = "The session's tokens", body = Token),
        (status = 403, description = "`user_blocked` or `user_pending`"),
        (status = 404, description = "`not_found`: no user has the identity. The token can still be linked"),
    ),
)]
pub(crate) async fn sign_in(
    request: HttpRequest,
    services: Data<Services>,
    body: Payload,
) -> Reply {
    let sign_in = &services.third_parties()?.sign_in;
    let body: WithProvider = json_body(&request, body).await?;
    let may_create = body.force_disable_sign_up != Some(true);
    let context = request_context(&request, &services, body.client_id)?;
    signed_in(
        &sign_in.authenticate(&body.provider_token, may_create, Target::Tokens, &context).await?,
    )
}

#[derive(Deserialize, ToSchema)]
pub(crate) struct Binding {
    provider_token: String,
}

/// Link a provider's identity to me
///
/// It needs a sign-in or sudo within 15 minutes.
#[utoipa::path(
    post, path = "/auth/v1/user/provider/bind", operation_id = "link_my_provider", tag = "third parties", security(("bearer" = [])), request_body = Binding,
    responses((status = 200, description = "Linked", body = Empty), (status = 409, description = "`already_exists`: another user has it")),
)]
pub(crate) async fn link(request: HttpRequest, services: Data<Services>, body: Payload) -> Reply {
    let link = &services.third_parties()?.link;
    let caller = authenticate_anyone(&request, &services).await?;
    let Binding { provider_token } = json_body(&request, body).await?;
    link.link(&caller, &provider_token, &origin(&request, &services)?).await?;
    done()
}
