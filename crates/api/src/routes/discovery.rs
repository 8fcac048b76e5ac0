//! What clients read to find the built-in issuer's endpoints.

use actix_web::{HttpRequest, HttpResponse, web::Data};
use serde::Serialize;
use userme_app::oidc::{CLAIMS, SCOPES};
use utoipa::ToSchema;

use super::{Reply, no_such_route};
use crate::Services;

const SECRET_METHODS: &[&str] = &["client_secret_basic", "client_secret_post"];
const ALL_METHODS: &[&str] = &["client_secret_basic", "client_secret_post", "none"];

#[derive(Serialize, ToSchema)]
struct Discovery<'a> {
    issuer: &'a str,
    jwks_uri: String,
    userinfo_endpoint: String,
    token_endpoint: String,
    revocation_endpoint: String,
    grant_types_supported: &'a [&'a str],
    token_endpoint_auth_methods_supported: &'a [&'a str],
    response_types_supported: &'a [&'a str],
    subject_types_supported: &'a [&'a str],
    id_token_signing_alg_values_supported: &'a [&'a str],
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    introspection_endpoint: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    introspection_endpoint_auth_methods_supported: Option<&'a [&'a str]>,
    #[serde(flatten)]
    #[schema(ignore)]
    provider: Option<Provider<'a>>,
}

/// What an OpenID provider adds.
#[derive(Serialize, ToSchema)]
struct Provider<'a> {
    authorization_endpoint: String,
    end_session_endpoint: String,
    scopes_supported: &'a [&'a str],
    claims_supported: &'a [&'a str],
    acr_values_supported: &'a [&'a str],
    prompt_values_supported: &'a [&'a str],
    ui_locales_supported: &'a [&'a str],
    response_modes_supported: &'a [&'a str],
    code_challenge_methods_supported: &'a [&'a str],
    revocation_endpoint_auth_methods_supported: &'a [&'a str],
    authorization_response_iss_parameter_supported: bool,
    backchannel_logout_supported: bool,
    backchannel_logout_session_supported: bool,
    claims_parameter_supported: bool,
    request_parameter_supported: bool,
    request_uri_parameter_supported: bool,
}

impl Provider<'_> {
    fn new(issuer: &str) -> Self {
        let (origin, _) = split_at_path(issuer);
        Self {
            authorization_endpoint: format!("{origin}/account/authorize"),
            end_session_endpoint: format!("{origin}/account/end-session"),
            scopes_supported: &SCOPES,
            claims_supported: &CLAIMS,
            acr_values_supported: &["1", "2"],
            prompt_values_supported: &["none", "login", "consent", "select_account"],
            ui_locales_supported: &["en", "zh-CN"],
            response_modes_supported: &["query"],
            code_challenge_methods_supported: &["S256"],
            revocation_endpoint_auth_methods_supported: ALL_METHODS,
            authorization_response_iss_parameter_supported: true,
            backchannel_logout_supported: true,
            backchannel_logout_session_supported: true,
            claims_parameter_supported: false,
            request_parameter_supported: false,
            request_uri_parameter_supported: false,
        }
    }
}

/// OpenID Connect discovery
///
/// Once a client has `redirect_urls`, it also has `authorization_endpoint` and the rest of a provider's metadata.
#[utoipa::path(
    get, path = "/.well-known/openid-configuration", operation_id = "discovery", tag = "issuer",
    responses((status = 200, description = "Addresses under the configured `iss`", body = Discovery)),
)]
pub(crate) async fn openid(services: Data<Services>) -> Reply {
    let issuer = &services.issuer()?.url;
    let address = |path: &str| format!("{}/auth/v1/{path}", issuer.trim_end_matches('/'));
    let mut discovery = Discovery {
        issuer,
        jwks_uri: address("certs"),
        userinfo_endpoint: address("user/me"),
        token_endpoint: address("token"),
        revocation_endpoint: address("revoke"),
        grant_types_supported: &["password", "refresh_token"],
        token_endpoint_auth_methods_supported: &["none"],
        response_types_supported: &["token"],
        subject_types_supported: &["public"],
        id_token_signing_alg_values_supported: &["RS256"],
        introspection_endpoint: None,
        introspection_endpoint_auth_methods_supported: None,
        provider: None,
    };
    if services.login.clients().any_has_secret() {
        discovery.token_endpoint_auth_methods_supported = ALL_METHODS;
        discovery.introspection_endpoint = Some(address("introspect"));
        discovery.introspection_endpoint_auth_methods_supported = Some(SECRET_METHODS);
    }
    if services.app_tokens().is_some() {
        discovery.userinfo_endpoint = address("userinfo");
        discovery.grant_types_supported = &["authorization_code", "password", "refresh_token"];
        discovery.token_endpoint_auth_methods_supported = ALL_METHODS;
        discovery.response_types_supported = &["code"];
        discovery.provider = Some(Provider::new(issuer));
    }
    Ok(HttpResponse::Ok().json(discovery))
}

/// The same, at the address of RFC 8414
///
/// An issuer's path follows this one. It answers 404 until a client has `redirect_urls`.
#[utoipa::path(
    get, path = "/.well-known/oauth-authorization-server", operation_id = "oauth_metadata", tag = "issuer",
    responses((status = 200, description = "Addresses under the configured `iss`", body = Discovery)),
)]
pub(crate) async fn oauth(request: HttpRequest, services: Data<Services>) -> Reply {
    services.app_tokens().ok_or_else(no_such_route)?;
    let (_, path) = split_at_path(&services.issuer()?.url);
    if request.path().strip_prefix("/.well-known/oauth-authorization-server") != Some(path) {
        return Err(no_such_route());
    }
    openid(services).await
}

fn split_at_path(url: &str) -> (&str, &str) {
    url.split_at(url.match_indices('/').nth(2).map_or(url.len(), |(place, _)| place))
}
