//! How others verify the built-in issuer's tokens.

use actix_web::{HttpResponse, web::Data};
use serde::Serialize;
use userme_ports::PublicKey;
use utoipa::ToSchema;

use super::Reply;
use crate::Services;

#[derive(Serialize, ToSchema)]
struct KeySet {
    keys: Vec<Jwk>,
}

#[derive(Serialize, ToSchema)]
struct Jwk {
    kty: &'static str,
    alg: &'static str,
    #[serde(rename = "use")]
    usage: &'static str,
    kid: String,
    n: String,
    e: String,
}

/// The public signing keys
#[utoipa::path(
    get, path = "/auth/v1/certs", tag = "issuer",
    responses((status = 200, description = "The current key, then the retired ones", body = KeySet)),
)]
pub(crate) async fn certs(services: Data<Services>) -> Reply {
    let jwk = |PublicKey { kid, n, e }| Jwk { kty: "RSA", alg: "RS256", usage: "sig", kid, n, e };
    let keys = services.issuer()?.tokens.public_keys().await?;
    Ok(HttpResponse::Ok().json(KeySet { keys: keys.into_iter().map(jwk).collect() }))
}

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
}

/// OpenID Connect discovery
#[utoipa::path(
    get, path = "/.well-known/openid-configuration", tag = "issuer",
    responses((status = 200, description = "Addresses under the configured `iss`", body = Discovery)),
)]
pub(crate) async fn discovery(services: Data<Services>) -> Reply {
    let issuer = &services.issuer()?.url;
    let address = |path: &str| format!("{}/auth/v1/{path}", issuer.trim_end_matches('/'));
    Ok(HttpResponse::Ok().json(Discovery {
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
    }))
}
