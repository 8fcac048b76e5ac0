use actix_web::{
    HttpRequest, HttpResponse,
    web::{Data, Path},
};

use crate::{
    DeviceList, Services,
    caller::authenticate,
    routes::{Reply, done},
    wire::Empty,
};

/// List my sessions
#[utoipa::path(
    get, path = "/auth/v1/user/authorized/devices", operation_id = "list_devices", tag = "sessions", security(("bearer" = [])),
    responses((status = 200, description = "The sessions", body = DeviceList)),
)]
pub(crate) async fn list(request: HttpRequest, services: Data<Services>) -> Reply {
    services.issuer()?;
    let caller = authenticate(&request, &services).await?;
    let devices = services.accounts.devices.list(&caller.user.profile.sub).await?;
    Ok(HttpResponse::Ok().json(DeviceList::new(&devices, caller.token.session.as_deref())))
}

/// Sign one of my devices out
#[utoipa::path(
    delete, path = "/auth/v1/user/authorized/devices/{device_id}", operation_id = "revoke_device", tag = "sessions",
    security(("bearer" = [])), params(("device_id" = String, Path)),
    responses((status = 200, description = "Signed out", body = Empty), (status = 404, description = "`not_found`: it has no session")),
)]
pub(crate) async fn end(
    request: HttpRequest,
    services: Data<Services>,
    device_id: Path<String>,
) -> Reply {
    services.issuer()?;
    services
        .accounts
        .devices
        .end(&authenticate(&request, &services).await?.own_edit(), &device_id)
        .await?;
    done()
}

/// Sign out everywhere, here too
#[utoipa::path(
    delete, path = "/auth/v1/user/revoke/all", operation_id = "revoke_all", tag = "sessions", security(("bearer" = [])),
    responses((status = 200, description = "Signed out", body = Empty)),
)]
pub(crate) async fn end_all(request: HttpRequest, services: Data<Services>) -> Reply {
    services.edit.sign_out(&authenticate(&request, &services).await?.own_edit()).await?;
    done()
}
