//! OpenID Connect's userinfo endpoint.

use actix_web::{
    HttpRequest, HttpResponse,
    web::{Data, Payload},
};
use serde::Deserialize;
use userme_app::oidc::userinfo;

use super::{Reply, no_such_route};
use crate::{Services, caller::bearer_token, error::Kind, input::json_or_form};

#[derive(Deserialize)]
struct TokenInBody {
    access_token: Option<String>,
}

/// The caller, in OpenID Connect's claims
///
/// The same check as `/auth/v1/user/me`. It answers 404 until a client has `redirect_urls`.
#[utoipa::path(
    get, path = "/auth/v1/userinfo", operation_id = "get_userinfo", tag = "issuer", security(("bearer" = [])),
    responses((status = 200, description = "`sub`, and the claims of the token's scopes", body = Object)),
)]
pub(crate) async fn get(request: HttpRequest, services: Data<Services>) -> Reply {
    services.app_tokens().ok_or_else(no_such_route)?;
    answer(&services, bearer_token(request.head())?).await
}

/// The same, by POST
///
/// A form may hold the token as `access_token`, in the place of the header.
#[utoipa::path(
    post, path = "/auth/v1/userinfo", operation_id = "post_userinfo", tag = "issuer", security(("bearer" = [])),
    responses((status = 200, description = "`sub`, and the claims of the token's scopes", body = Object)),
)]
pub(crate) async fn post(request: HttpRequest, services: Data<Services>, body: Payload) -> Reply {
    services.app_tokens().ok_or_else(no_such_route)?;
    let TokenInBody { access_token } = json_or_form(&request, body).await?;
    match (access_token, bearer_token(request.head())) {
        (Some(_), Ok(_)) => {
            Err(Kind::INVALID_REQUEST.because("the token is in both the header and the body"))
        }
        (Some(token), Err(_)) => answer(&services, &token).await,
        (None, in_header) => answer(&services, in_header?).await,
    }
}

async fn answer(services: &Services, token: &str) -> Reply {
    Ok(HttpResponse::Ok().json(userinfo(&services.login, token).await?))
}
