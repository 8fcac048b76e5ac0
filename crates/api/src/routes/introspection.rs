//! Token introspection: RFC 7662.

use actix_web::{
    HttpRequest, HttpResponse,
    web::{Data, Payload},
};
use serde::{Deserialize, Serialize};
use userme_app::oidc::{ActiveToken, Introspect};
use utoipa::ToSchema;

use super::{Reply, no_such_route};
use crate::{
    Services,
    client_auth::authenticated_client,
    error::Kind,
    input::{json_or_form, required},
};

#[derive(Deserialize, ToSchema)]
pub(crate) struct IntrospectionRequest {
    /// Any access token, or a refresh token of the client that asks.
    #[schema(required)]
    token: Option<String>,
    /// With `client_secret`, in the place of HTTP Basic.
    client_id: Option<String>,
}

#[derive(Serialize)]
struct TokenState<'a> {
    active: bool,
    #[serde(flatten)]
    details: Option<Details<'a>>,
}

#[derive(Serialize)]
struct Details<'a> {
    sub: &'a str,
    client_id: &'a str,
    scope: &'a str,
    exp: i64,
    #[serde(skip_serializing_if = "Option::is_none")]
    username: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    iat: Option<i64>,
    #[serde(flatten)]
    access: Option<AccessDetails<'a>>,
}

/// A refresh token lacks these, so that a resource server cannot take it for an access token.
#[derive(Serialize)]
struct AccessDetails<'a> {
    token_type: &'a str,
    iss: &'a str,
    aud: &'a str,
}

impl<'a> From<&'a ActiveToken> for Details<'a> {
    fn from(token: &'a ActiveToken) -> Self {
        let access = |iss| AccessDetails { token_type: "Bearer", iss, aud: &token.client_id };
        Self {
            sub: token.sub.as_str(),
            client_id: &token.client_id,
            scope: &token.scope,
            exp: token.expires_at.timestamp(),
            username: token.username.as_deref(),
            iat: token.issued_at.map(|time| time.timestamp()),
            access: token.issuer.as_deref().map(access),
        }
    }
}

/// Ask about a token, as a client with a secret
///
/// RFC 7662. It answers 404 until a client has a secret.
#[utoipa::path(
    post, path = "/auth/v1/introspect", operation_id = "introspect_as_client", tag = "issuer",
    request_body(content = IntrospectionRequest, content_type = "application/x-www-form-urlencoded"),
    responses(
        (status = 200, description = "`active`, and for a token that works its `sub`, `client_id`, `scope` and `exp`", body = Object),
        (status = 401, description = "`invalid_client`: the client's secret is missing or wrong"),
    ),
)]
pub(crate) async fn post(request: HttpRequest, services: Data<Services>, body: Payload) -> Reply {
    if !services.login.clients().any_has_secret() {
        return Err(no_such_route());
    }
    let IntrospectionRequest { token, client_id } = json_or_form(&request, body).await?;
    let client_id = authenticated_client(&request, &services, client_id)?;
    let token =
        required("token", token).map_err(|invalid| Kind::INVALID_REQUEST.because(invalid))?;
    let introspect = Introspect::new(&services.login, services.refresh(), services.app_tokens());
    let found = introspect.run(&token, client_id.as_deref()).await?;
    Ok(HttpResponse::Ok()
        .json(TokenState { active: found.is_some(), details: found.as_ref().map(Details::from) }))
}
