//! A user's password and sessions.

use actix_web::{
    HttpRequest, HttpResponse,
    web::{Data, Path, Payload},
};
use serde::Deserialize;
use userme_domain::{Password, Permission};
use utoipa::ToSchema;

use super::{Target, authorize, authorize_for, profile};
use crate::{
    DeviceList, ProfileBody, Services,
    input::json_body,
    routes::{Reply, done},
    wire::Empty,
};

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct NewPassword {
    #[schema(format = Password, min_length = 8, max_length = 128)]
    password: String,
}

/// Set a user's password
///
/// They are signed out everywhere.
#[utoipa::path(
    put, path = "/admin/v1/users/{sub}/password", tag = "admin", security(("bearer" = [])),
    params(Target), request_body = NewPassword,
    responses((status = 200, description = "The user as changed", body = ProfileBody)),
)]
pub(crate) async fn set_password(
    request: HttpRequest,
    services: Data<Services>,
    sub: Path<String>,
    body: Payload,
) -> Reply {
    let edit = authorize(&request, &services, &sub).await?;
    let password =
        Password::chosen("password", json_body::<NewPassword>(&request, body).await?.password)?;
    Ok(profile(&services.accounts.passwords.set(&edit, &password).await?))
}

/// List a user's sessions
#[utoipa::path(
    get, path = "/admin/v1/users/{sub}/devices", tag = "admin", security(("bearer" = [])),
    params(("sub" = String, Path, description = "The user's id.")),
    responses((status = 200, description = "The sessions", body = DeviceList)),
)]
pub(crate) async fn list_user_devices(
    request: HttpRequest,
    services: Data<Services>,
    sub: Path<String>,
) -> Reply {
    let sub = authorize_for(Permission::ReadUsers, &request, &services, &sub).await?.sub;
    Ok(HttpResponse::Ok().json(DeviceList::new(&services.accounts.devices.list(&sub).await?, None)))
}

/// Sign one of a user's devices out
#[utoipa::path(
    delete, path = "/admin/v1/users/{sub}/devices/{device_id}", tag = "admin", security(("bearer" = [])),
    params(Target, ("device_id" = String, Path)),
    responses((status = 200, description = "Signed out", body = Empty)),
)]
pub(crate) async fn end_user_device(
    request: HttpRequest,
    services: Data<Services>,
    path: Path<(String, String)>,
) -> Reply {
    services.accounts.devices.end(&authorize(&request, &services, &path.0).await?, &path.1).await?;
    done()
}
