//! Signing in on the word of a device, or of a back end.

use actix_web::{
    HttpRequest,
    web::{Data, Payload},
};
use serde::Deserialize;
use userme_app::authn::AuthError;
use utoipa::ToSchema;

use crate::{
    Services,
    input::{json_body, required},
    origin::visit,
    routes::Reply,
    wire::{Token, granted},
};

#[derive(Deserialize, ToSchema)]
pub(crate) struct AnonymousRequest {
    #[schema(example = "")]
    client_id: Option<String>,
    /// From a mini program. The identity then names the user, in the place of the device.
    #[schema(example = "")]
    provider_token: Option<String>,
}

/// Sign in anonymously
///
/// The login check refuses these tokens unless it is asked not to.
#[utoipa::path(
    post, path = "/auth/v1/signin/anonymously", operation_id = "sign_in_anonymously", tag = "sign-up", request_body = AnonymousRequest,
    params(("x-device-id" = String, Header, max_length = 128, description = "It names the user, and is their only secret.")),
    responses((status = 200, description = "The session's tokens", body = Token), (status = 429, description = "`resource_exhausted`")),
)]
pub(crate) async fn anonymously(
    request: HttpRequest,
    services: Data<Services>,
    body: Payload,
) -> Reply {
    let anonymous =
        services.issuer()?.anonymous.as_ref().ok_or(AuthError::Off("anonymous sign-in"))?;
    let AnonymousRequest { client_id, provider_token } = json_body(&request, body).await?;
    let mut visit = visit(&request, &services, client_id)?;
    if let Some(token) = provider_token.filter(|token| !token.is_empty()) {
        services.third_parties()?.accounts.as_device(&token, &mut visit).await?;
    }
    Ok(granted(&anonymous.run(visit).await?))
}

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
pub(crate) async fn with_ticket(
    request: HttpRequest,
    services: Data<Services>,
    body: Payload,
) -> Reply {
    let tickets = services.issuer()?.tickets.as_ref().ok_or(AuthError::Off("custom sign-in"))?;
    let TicketRequest { ticket, client_id } = json_body(&request, body).await?;
    let visit = visit(&request, &services, client_id)?;
    Ok(granted(&tickets.run(&required("ticket", ticket)?, &visit).await?))
}
