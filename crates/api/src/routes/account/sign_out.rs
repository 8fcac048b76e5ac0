//! Ending a token, and asking whether one has ended.

use actix_web::{
    HttpRequest, HttpResponse,
    web::{Data, Payload},
};
use serde::{Deserialize, Serialize};
use userme_app::{LoginError, UnknownClient, oidc::Revoke};
use utoipa::ToSchema;

use crate::{
    Services,
    caller::bearer_token,
    client_auth::authenticated_client,
    input::{json_or_form, query_value},
    routes::{Reply, done},
    wire::Empty,
};

#[derive(Deserialize, ToSchema)]
pub(crate) struct Revocation {
    /// An access or refresh token. Left out, the bearer token is revoked.
    token: Option<String>,
    /// A client that has a secret gives this and `client_secret`, or uses HTTP Basic.
    client_id: Option<String>,
}

/// Revoke a token and its session
#[utoipa::path(
    post, path = "/auth/v1/revoke", tag = "sessions", security((), ("bearer" = [])), request_body = Revocation,
    responses((status = 200, description = "It is dead, or already was", body = Empty)),
)]
pub(crate) async fn revoke(request: HttpRequest, services: Data<Services>, body: Payload) -> Reply {
    let Revocation { token, client_id } = json_or_form(&request, body).await?;
    let client_id = authenticated_client(&request, &services, client_id)?;
    let given = token.filter(|token| !token.is_empty());
    let token = given.as_deref().map_or_else(|| bearer_token(request.head()), Ok)?;
    Revoke::new(
        &services.login,
        &services.accounts.devices,
        services.refresh(),
        services.app_tokens(),
    )
    .run(token, client_id.as_deref())
    .await?;
    done()
}

/// Sign out of this session
///
/// It works with an expired token too. If the token's client has a secret, the body must give it as `client_secret`.
#[utoipa::path(
    post, path = "/auth/v1/user/signout", operation_id = "sign_out", tag = "sessions", security(("bearer" = [])),
    responses((status = 200, description = "Signed out", body = Empty)),
)]
pub(crate) async fn here(request: HttpRequest, services: Data<Services>, body: Payload) -> Reply {
    if let Some(caller) = services.login.holder(bearer_token(request.head())?).await? {
        let client = caller.client(services.login.clients());
        if services.login.clients().has_secret(client) {
            json_or_form::<Revocation>(&request, body).await?;
            authenticated_client(&request, &services, Some(client.to_owned()))?;
        }
        services.accounts.devices.sign_out(&caller).await?;
    }
    done()
}

#[derive(Serialize, ToSchema)]
#[serde(untagged)]
enum Introspection<'a> {
    Alive { token_type: &'a str, client_id: &'a str, sub: &'a str, scope: &'a str },
    Dead {},
}

/// Ask whether the bearer token is alive
///
/// This has no place for a secret, so a client that has one must ask `/auth/v1/introspect`.
#[utoipa::path(
    get, path = "/auth/v1/token/introspect", tag = "sessions", security(("bearer" = [])),
    responses((status = 200, description = "`{}` for a token that the login check refuses", body = Introspection)),
)]
pub(crate) async fn introspect(request: HttpRequest, services: Data<Services>) -> Reply {
    let client_id = query_value(request.head(), "client_id")?;
    let caller = match services.login.run(bearer_token(request.head())?, client_id.as_deref()).await
    {
        Ok(caller) => caller,
        Err(
            error @ (LoginError::UnknownClient(_)
            | LoginError::KeysUnavailable(_)
            | LoginError::Store(_)),
        ) => return Err(error.into()),
        Err(_) => return Ok(HttpResponse::Ok().json(Introspection::Dead {})),
    };
    let clients = services.login.clients();
    let client = caller.client(clients);
    if clients.has_secret(client) {
        return Err(UnknownClient::without_secret(client).into());
    }
    Ok(HttpResponse::Ok().json(Introspection::Alive {
        token_type: "Bearer",
        client_id: client_id
            .as_deref()
            .or(caller.token.audiences.first().map(String::as_str))
            .unwrap_or_default(),
        sub: caller.user.profile.sub.as_str(),
        scope: &caller.token.scope,
    }))
}
