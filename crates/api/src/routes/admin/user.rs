//! One user.

use actix_web::{
    HttpRequest, HttpResponse,
    http::header,
    web::{Data, Path, Payload},
};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use userme_domain::{Invalid, Permission, Sub};

use super::{Target, authorize, profile, with_profile};
use crate::{
    ProfileBody, Services,
    caller::permitted,
    input::json_body,
    routes::{Reply, done},
    wire::{Empty, UserInput},
};

/// Create a user
#[utoipa::path(
    post, path = "/admin/v1/users", operation_id = "create_user", tag = "admin", security(("bearer" = [])),
    request_body = UserInput,
    responses(
        (status = 201, description = "The new user", body = ProfileBody, headers(("ETag" = String), ("Location" = String))),
        (status = 409, description = "`already_exists`; the description names the field"),
    ),
)]
pub(crate) async fn create(request: HttpRequest, services: Data<Services>, body: Payload) -> Reply {
    let actor = permitted(&request, &services, Permission::EditUsers).await?;
    let (sub, patch) = json_body::<UserInput>(&request, body).await?.into_patch(services.region)?;
    let user = services.edit.create(&actor, sub, patch).await?;
    let mut response = HttpResponse::Created();
    let sub = utf8_percent_encode(user.profile.sub.as_str(), NON_ALPHANUMERIC);
    response.insert_header((header::LOCATION, format!("/admin/v1/users/{sub}")));
    Ok(with_profile(response, &user))
}

/// Read a user
#[utoipa::path(
    get, path = "/admin/v1/users/{sub}", operation_id = "get_user", tag = "admin", security(("bearer" = [])),
    params(("sub" = String, Path, description = "The user's id.")),
    responses((status = 200, description = "The user", body = ProfileBody, headers(("ETag" = String)))),
)]
pub(crate) async fn get(
    request: HttpRequest,
    services: Data<Services>,
    sub: Path<String>,
) -> Reply {
    permitted(&request, &services, Permission::ReadUsers).await?;
    Ok(profile(&services.find.get(&Sub::parse(&sub)?).await?))
}

/// Change a user
///
/// Only the given fields change. `{"status": "BLOCKED"}` blocks the user.
#[utoipa::path(
    patch, path = "/admin/v1/users/{sub}", operation_id = "update_user", tag = "admin", security(("bearer" = [])),
    params(Target), request_body = UserInput,
    responses(
        (status = 200, description = "The user as changed", body = ProfileBody, headers(("ETag" = String))),
        (status = 409, description = "`already_exists`; the description names the field"),
        (status = 412, description = "`failed_precondition`: the user has changed"),
    ),
)]
pub(crate) async fn patch(
    request: HttpRequest,
    services: Data<Services>,
    sub: Path<String>,
    body: Payload,
) -> Reply {
    let edit = authorize(&request, &services, &sub).await?;
    let (sub, patch) = json_body::<UserInput>(&request, body).await?.into_patch(services.region)?;
    if sub.is_some_and(|sub| sub != edit.sub) {
        return Err(Invalid::new("sub", "cannot be changed").into());
    }
    Ok(profile(&services.edit.update(&edit, patch).await?))
}

/// Delete a user
///
/// Removes their personal data, and ends their tokens for good.
#[utoipa::path(
    delete, path = "/admin/v1/users/{sub}", operation_id = "delete_user", tag = "admin", security(("bearer" = [])),
    params(Target),
    responses((status = 200, description = "Deleted", body = Empty)),
)]
pub(crate) async fn delete(
    request: HttpRequest,
    services: Data<Services>,
    sub: Path<String>,
) -> Reply {
    services.edit.delete(&authorize(&request, &services, &sub).await?).await?;
    done()
}

/// Sign a user out everywhere
///
/// Ends every token issued so far, by any issuer.
#[utoipa::path(
    post, path = "/admin/v1/users/{sub}/sign-out", operation_id = "sign_user_out", tag = "admin", security(("bearer" = [])),
    params(Target),
    responses((status = 200, description = "Signed out", body = Empty)),
)]
pub(crate) async fn sign_out(
    request: HttpRequest,
    services: Data<Services>,
    sub: Path<String>,
) -> Reply {
    services.edit.sign_out(&authorize(&request, &services, &sub).await?).await?;
    done()
}
