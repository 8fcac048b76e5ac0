//! A user's second factors.

use actix_web::{
    HttpRequest, HttpResponse,
    web::{Data, Path},
};
use userme_domain::Permission;

use super::{Target, authorize, authorize_for, profile};
use crate::{ProfileBody, Services, routes::Reply, wire::FactorList};

/// List a user's second factors
#[utoipa::path(
    get, path = "/admin/v1/users/{sub}/mfa", tag = "admin", security(("bearer" = [])),
    params(("sub" = String, Path, description = "The user's id.")),
    responses((status = 200, description = "The factors", body = FactorList)),
)]
pub(crate) async fn list_user_factors(
    request: HttpRequest,
    services: Data<Services>,
    sub: Path<String>,
) -> Reply {
    let sub = authorize_for(Permission::ReadUsers, &request, &services, &sub).await?.sub;
    let user = services.find.get(&sub).await?;
    Ok(HttpResponse::Ok().json(FactorList::from(&user)))
}

/// Remove a user's second factors
///
/// If they had any, they are signed out everywhere, and told.
#[utoipa::path(
    delete, path = "/admin/v1/users/{sub}/mfa", tag = "admin", security(("bearer" = [])), params(Target),
    responses((status = 200, description = "The user", body = ProfileBody)),
)]
pub(crate) async fn reset_mfa(
    request: HttpRequest,
    services: Data<Services>,
    sub: Path<String>,
) -> Reply {
    Ok(profile(&services.reset_factors.run(&authorize(&request, &services, &sub).await?).await?))
}
