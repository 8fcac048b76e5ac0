//! A user's own second factors. Each change needs a sign-in, or sudo, within the last 15 minutes.

use actix_web::{
    HttpRequest, HttpResponse,
    web::{Data, Path, Payload},
};
use serde::{Deserialize, Serialize};
use userme_domain::RecoveryCodes;
use utoipa::ToSchema;

use super::codes::Code;
use crate::{
    Services,
    caller::authenticate,
    input::json_body,
    origin::language,
    routes::{Reply, done},
    wire::{AppSetup, Empty, FactorList},
};

/// List my second factors
#[utoipa::path(
    get, path = "/auth/v1/user/mfa", operation_id = "list_factors", tag = "second factors", security(("bearer" = [])),
    responses((status = 200, description = "The factors", body = FactorList)),
)]
pub(crate) async fn list(request: HttpRequest, services: Data<Services>) -> Reply {
    let caller = authenticate(&request, &services).await?;
    Ok(HttpResponse::Ok().json(FactorList::from(&*caller.user)))
}

/// Begin to add an authenticator app
///
/// Nothing changes until its first code is given.
#[utoipa::path(
    post, path = "/auth/v1/user/mfa/totp", tag = "second factors", security(("bearer" = [])),
    responses((status = 200, description = "A new secret", body = AppSetup), (status = 429, description = "`resource_exhausted`")),
)]
pub(crate) async fn begin_app(request: HttpRequest, services: Data<Services>) -> Reply {
    let factors = services.factors()?;
    let (token, setup) = factors.begin_app(&authenticate(&request, &services).await?).await?;
    Ok(HttpResponse::Ok().json(AppSetup::new(setup, Some(token))))
}

#[derive(Deserialize, ToSchema)]
pub(crate) struct FirstCode {
    enrolment_token: String,
    code: Code,
    /// What the user calls the app.
    #[schema(max_length = 64)]
    name: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct AddedFactor {
    id: String,
    /// Empty if the user has some already. They cannot be shown again.
    recovery_codes: Vec<String>,
}

/// Add the authenticator app
///
/// A user's first factor signs their other devices out.
#[utoipa::path(
    post, path = "/auth/v1/user/mfa/totp/verify", tag = "second factors", security(("bearer" = [])), request_body = FirstCode,
    responses(
        (status = 200, description = "Added", body = AddedFactor),
        (status = 400, description = "`invalid_two_factor` or `invalid_argument`"),
    ),
)]
pub(crate) async fn add_app(
    request: HttpRequest,
    services: Data<Services>,
    body: Payload,
) -> Reply {
    let factors = services.factors()?;
    let caller = authenticate(&request, &services).await?;
    let FirstCode { enrolment_token, code, name } = json_body(&request, body).await?;
    let name = name.unwrap_or_default();
    let added = factors
        .add_app(&caller, &enrolment_token, &code.padded(), &name, language(&request))
        .await?;
    let recovery_codes =
        added.recovery_codes.iter().flat_map(RecoveryCodes::reveal).cloned().collect();
    Ok(HttpResponse::Ok().json(AddedFactor { id: added.id, recovery_codes }))
}

#[derive(Serialize, ToSchema)]
struct NewRecoveryCodes {
    recovery_codes: Vec<String>,
}

/// Replace my recovery codes
#[utoipa::path(
    post, path = "/auth/v1/user/mfa/recovery-codes", tag = "second factors", security(("bearer" = [])),
    responses(
        (status = 200, description = "Ten codes, which cannot be shown again", body = NewRecoveryCodes),
        (status = 429, description = "`resource_exhausted`"),
    ),
)]
pub(crate) async fn renew_recovery_codes(request: HttpRequest, services: Data<Services>) -> Reply {
    let factors = services.factors()?;
    let caller = authenticate(&request, &services).await?;
    let codes = factors.renew_recovery_codes(&caller, language(&request)).await?;
    Ok(HttpResponse::Ok().json(NewRecoveryCodes { recovery_codes: codes.reveal().to_vec() }))
}

/// Remove one of my factors
///
/// The recovery codes go with the last one.
#[utoipa::path(
    delete, path = "/auth/v1/user/mfa/factors/{id}", operation_id = "remove_factor", tag = "second factors",
    security(("bearer" = [])), params(("id" = String, Path)),
    responses((status = 200, description = "Removed", body = Empty), (status = 404, description = "`not_found`")),
)]
pub(crate) async fn remove(
    request: HttpRequest,
    services: Data<Services>,
    id: Path<String>,
) -> Reply {
    let factors = services.factors()?;
    factors.remove(&authenticate(&request, &services).await?, &id, language(&request)).await?;
    done()
}
