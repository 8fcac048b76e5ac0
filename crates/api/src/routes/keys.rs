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
