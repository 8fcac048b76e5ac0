use actix_web::{
    HttpRequest,
    web::{Data, Payload},
};
use serde::Deserialize;
use userme_app::{AuthError, authn::Target};
use utoipa::ToSchema;

use crate::{
    Services,
    input::json_body,
    origin::request_context,
    routes::Reply,
    wire::{Token, signed_in},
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
pub(crate) async fn sign_in(
    request: HttpRequest,
    services: Data<Services>,
    body: Payload,
) -> Reply {
    let anonymous =
        services.issuer()?.anonymous.as_ref().ok_or(AuthError::Off("anonymous sign-in"))?;
    let AnonymousRequest { client_id, provider_token } = json_body(&request, body).await?;
    let mut context = request_context(&request, &services, client_id)?;
    if let Some(token) = provider_token.filter(|token| !token.is_empty()) {
        services.third_parties()?.sign_in.use_as_device(&token, &mut context).await?;
    }
    signed_in(&anonymous.authenticate(Target::Tokens, context).await?)
}
