//! Blocks, locks and invitations, which a member of support may handle too.

use actix_web::{
    HttpRequest, HttpResponse,
    web::{Data, Path, Payload},
};
use serde::{Deserialize, Serialize};
use userme_domain::{Email, Invalid, Permission};
use userme_ports::Language;
use utoipa::ToSchema;

use super::{Target, authorize_for, profile};
use crate::{
    DiagnosisBody, ProfileBody, Services, caller::permitted, input::json_body, routes::Reply,
    wire::LockBody,
};

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct BlockInput {
    /// Kept as a note, which the user never sees.
    #[schema(max_length = 2000)]
    reason: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct RemainingLocks {
    locks: Vec<LockBody>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct InvitationInput {
    email: String,
    /// For a user who has to be made.
    name: Option<String>,
    /// Of the mail.
    #[schema(pattern = "^(en|zh)$", default = "en")]
    language: Option<String>,
}

/// Block a user
#[utoipa::path(
    post, path = "/admin/v1/users/{sub}/block", operation_id = "block_user", tag = "admin", security(("bearer" = [])),
    params(Target), request_body = BlockInput,
    responses((status = 200, description = "The user as changed", body = ProfileBody)),
)]
pub(crate) async fn block(
    request: HttpRequest,
    services: Data<Services>,
    sub: Path<String>,
    body: Payload,
) -> Reply {
    let edit = authorize_for(Permission::SupportUsers, &request, &services, &sub).await?;
    let reason = json_body::<BlockInput>(&request, body).await?.reason.unwrap_or_default();
    Ok(profile(&services.support()?.notes.block(&edit, &reason).await?))
}

/// Unblock a user
///
/// They get the status that they had before.
#[utoipa::path(
    post, path = "/admin/v1/users/{sub}/unblock", operation_id = "unblock_user", tag = "admin", security(("bearer" = [])),
    params(Target),
    responses((status = 200, description = "The user as changed", body = ProfileBody)),
)]
pub(crate) async fn unblock(
    request: HttpRequest,
    services: Data<Services>,
    sub: Path<String>,
) -> Reply {
    let edit = authorize_for(Permission::SupportUsers, &request, &services, &sub).await?;
    Ok(profile(&services.edit.unblock(&edit).await?))
}

/// See why a user cannot sign in
#[utoipa::path(
    get, path = "/admin/v1/users/{sub}/diagnosis", operation_id = "diagnose_user", tag = "admin", security(("bearer" = [])),
    params(("sub" = String, Path, description = "The user's id.")),
    responses((status = 200, description = "Their locks, failed sign-ins and codes", body = DiagnosisBody)),
)]
pub(crate) async fn diagnose(
    request: HttpRequest,
    services: Data<Services>,
    sub: Path<String>,
) -> Reply {
    let sub = authorize_for(Permission::ReadUsers, &request, &services, &sub).await?.sub;
    let user = services.find.get(&sub).await?;
    let diagnosis = services.support()?.lockouts.diagnose(&user).await?;
    Ok(HttpResponse::Ok().json(DiagnosisBody::new(&user, &diagnosis)))
}

/// Unlock a user
///
/// Forgets their wrong passwords and codes, and the codes that were sent to them.
#[utoipa::path(
    post, path = "/admin/v1/users/{sub}/unlock", operation_id = "unlock_user", tag = "admin", security(("bearer" = [])),
    params(Target),
    responses((status = 200, description = "The locks that remain", body = RemainingLocks)),
)]
pub(crate) async fn unlock(
    request: HttpRequest,
    services: Data<Services>,
    sub: Path<String>,
) -> Reply {
    let edit = authorize_for(Permission::SupportUsers, &request, &services, &sub).await?;
    let locks = services.support()?.lockouts.unlock(&edit).await?;
    Ok(HttpResponse::Ok()
        .json(RemainingLocks { locks: locks.iter().map(LockBody::from).collect() }))
}

/// Invite someone to set their password
///
/// If no user has the email, one is made. The mail goes out in the background, and the diagnosis shows its outcome.
#[utoipa::path(
    post, path = "/admin/v1/invitations", operation_id = "invite_user", tag = "admin", security(("bearer" = [])),
    request_body = InvitationInput,
    responses(
        (status = 200, description = "The user who is invited", body = ProfileBody),
        (status = 429, description = "`resource_exhausted`: too many invitations to this email today"),
    ),
)]
pub(crate) async fn invite(request: HttpRequest, services: Data<Services>, body: Payload) -> Reply {
    let actor = permitted(&request, &services, Permission::SupportUsers).await?;
    let input: InvitationInput = json_body(&request, body).await?;
    let email = Email::parse(&input.email)?;
    let language = match input.language.as_deref() {
        None | Some("en") => Language::English,
        Some("zh") => Language::Chinese,
        Some(_) => return Err(Invalid::new("language", "must be en or zh").into()),
    };
    let invitations = services.support()?.invitations()?;
    Ok(profile(&invitations.invite_email(&actor, email, input.name.as_deref(), language).await?))
}
