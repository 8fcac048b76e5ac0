use actix_web::{
    HttpRequest,
    web::{Data, Payload},
};
use serde::Deserialize;
use userme_app::authn::Target;
use utoipa::ToSchema;

use crate::{
    Services,
    input::{json_body, required},
    origin::request_context,
    routes::Reply,
    wire::{Token, signed_in},
};

#[derive(Deserialize, ToSchema)]
pub(crate) struct TicketRequest {
    /// From `createTicket` of `@cloudbase/node-sdk`. It works once.
    #[schema(required)]
    ticket: Option<String>,
    #[schema(ignore)]
    client_id: Option<String>,
}

/// Sign in with a custom ticket
#[utoipa::path(
    post, path = "/auth/v1/signin/custom", operation_id = "sign_in_with_ticket", tag = "sign-up", request_body = TicketRequest,
    responses((status = 200, description = "The session's tokens", body = Token), (status = 403, description = "`user_blocked` or `user_pending`")),
)]
pub(crate) async fn sign_in(
    request: HttpRequest,
    services: Data<Services>,
    body: Payload,
) -> Reply {
    let tickets = services.tickets()?;
    let TicketRequest { ticket, client_id } = json_body(&request, body).await?;
    let context = request_context(&request, &services, client_id)?;
    signed_in(&tickets.authenticate(&required("ticket", ticket)?, Target::Tokens, &context).await?)
}
