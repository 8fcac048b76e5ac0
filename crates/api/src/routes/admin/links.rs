//! One group or provider of a user, changed without touching the others.

use actix_web::{
    HttpRequest,
    web::{Data, Path, Payload},
};
use userme_domain::{Group, Invalid};

use super::{Target, authorize, profile};
use crate::{ProfileBody, Services, input::json_body, routes::Reply, wire::ProviderDetails};

type SubAndId = Path<(String, String)>;

/// Add a user to a group
#[utoipa::path(
    put, path = "/admin/v1/users/{sub}/groups/{id}", tag = "admin", security(("bearer" = [])),
    params(Target, ("id" = String, Path, description = "The group.")),
    responses((status = 200, description = "The user as changed", body = ProfileBody)),
)]
pub(crate) async fn join_group(
    request: HttpRequest,
    services: Data<Services>,
    path: SubAndId,
) -> Reply {
    let edit = authorize(&request, &services, &path.0).await?;
    Ok(profile(&services.edit.join_group(&edit, &Group::parse(&path.1)?).await?))
}

/// Take a user out of a group
#[utoipa::path(
    delete, path = "/admin/v1/users/{sub}/groups/{id}", tag = "admin", security(("bearer" = [])),
    params(Target, ("id" = String, Path, description = "The group.")),
    responses((status = 200, description = "The user as changed", body = ProfileBody)),
)]
pub(crate) async fn leave_group(
    request: HttpRequest,
    services: Data<Services>,
    path: SubAndId,
) -> Reply {
    let edit = authorize(&request, &services, &path.0).await?;
    Ok(profile(&services.edit.leave_group(&edit, &path.1).await?))
}

/// Link a provider to a user
///
/// It replaces an earlier link to the same provider.
#[utoipa::path(
    put, path = "/admin/v1/users/{sub}/providers/{id}", tag = "admin", security(("bearer" = [])),
    params(Target, ("id" = String, Path, description = "The provider.")), request_body = ProviderDetails,
    responses(
        (status = 200, description = "The user as changed", body = ProfileBody),
        (status = 409, description = "`already_exists`: another user has this identity"),
    ),
)]
pub(crate) async fn link_provider(
    request: HttpRequest,
    services: Data<Services>,
    path: SubAndId,
    body: Payload,
) -> Reply {
    let edit = authorize(&request, &services, &path.0).await?;
    let details: ProviderDetails = json_body(&request, body).await?;
    if details.provider_user_id.is_empty() {
        return Err(Invalid::new("provider_user_id", "is missing").into());
    }
    Ok(profile(&services.edit.link_provider(&edit, &details.into_provider(path.1.clone())).await?))
}

/// Unlink a provider from a user
#[utoipa::path(
    delete, path = "/admin/v1/users/{sub}/providers/{id}", tag = "admin", security(("bearer" = [])),
    params(Target, ("id" = String, Path, description = "The provider.")),
    responses((status = 200, description = "The user as changed", body = ProfileBody)),
)]
pub(crate) async fn unlink_provider(
    request: HttpRequest,
    services: Data<Services>,
    path: SubAndId,
) -> Reply {
    let edit = authorize(&request, &services, &path.0).await?;
    Ok(profile(&services.edit.unlink_provider(&edit, &path.1).await?))
}
