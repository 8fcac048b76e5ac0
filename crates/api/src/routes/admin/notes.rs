//! Private notes on a user.

use actix_web::{
    HttpRequest, HttpResponse,
    web::{Data, Path, Payload},
};
use serde::{Deserialize, Serialize};
use userme_domain::Permission;
use utoipa::ToSchema;

use super::{Target, authorize, authorize_for};
use crate::{
    NoteBody, Services,
    error::Kind,
    input::json_body,
    routes::{Reply, done},
    wire::Empty,
};

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct NoteInput {
    #[schema(min_length = 1, max_length = 2000)]
    text: String,
}

#[derive(Serialize, ToSchema)]
struct NoteList<'a> {
    data: Vec<NoteBody<'a>>,
}

/// List the notes on a user
///
/// No one reads their own, and only administrators read those on staff.
#[utoipa::path(
    get, path = "/admin/v1/users/{sub}/notes", operation_id = "list_notes", tag = "admin", security(("bearer" = [])),
    params(("sub" = String, Path, description = "The user's id.")),
    responses((status = 200, description = "Newest first", body = NoteList)),
)]
pub(crate) async fn list(
    request: HttpRequest,
    services: Data<Services>,
    sub: Path<String>,
) -> Reply {
    let read = authorize_for(Permission::ReadUsers, &request, &services, &sub).await?;
    let user = services.find.get(&read.sub).await?;
    let notes = services.support()?.notes.list(&read.actor, &user).await?.ok_or_else(|| {
        Kind::PERMISSION_DENIED.because("only another administrator can read the notes on staff")
    })?;
    Ok(HttpResponse::Ok().json(NoteList { data: notes.iter().map(NoteBody::from).collect() }))
}

/// Add a note on a user
#[utoipa::path(
    post, path = "/admin/v1/users/{sub}/notes", operation_id = "add_note", tag = "admin", security(("bearer" = [])),
    params(Target), request_body = NoteInput,
    responses((status = 201, description = "The note", body = NoteBody)),
)]
pub(crate) async fn add(
    request: HttpRequest,
    services: Data<Services>,
    sub: Path<String>,
    body: Payload,
) -> Reply {
    let edit = authorize_for(Permission::SupportUsers, &request, &services, &sub).await?;
    let text = json_body::<NoteInput>(&request, body).await?.text;
    let note = services.support()?.notes.add(&edit, &text).await?;
    Ok(HttpResponse::Created().json(NoteBody::from(&note)))
}

/// Remove a note
#[utoipa::path(
    delete, path = "/admin/v1/users/{sub}/notes/{id}", operation_id = "remove_note", tag = "admin", security(("bearer" = [])),
    params(Target, ("id" = i64, Path, description = "The note.")),
    responses((status = 200, description = "Removed", body = Empty)),
)]
pub(crate) async fn remove(
    request: HttpRequest,
    services: Data<Services>,
    path: Path<(String, String)>,
) -> Reply {
    let edit = authorize(&request, &services, &path.0).await?;
    match path.1.parse() {
        Ok(number) if services.support()?.notes.remove(&edit, number).await? => done(),
        _ => Err(Kind::NOT_FOUND.because("the user has no such note")),
    }
}
