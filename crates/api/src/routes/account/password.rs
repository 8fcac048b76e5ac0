//! What needs the password, or a code, again.

use actix_web::{
    HttpRequest,
    web::{Data, Payload},
};
use serde::Deserialize;
use userme_app::authn::Outcome;
use userme_domain::Password;
use utoipa::ToSchema;

use super::{codes::Code, second_step};
use crate::{
    Accounts, Services,
    caller::authenticate,
    input::{json_body, query_value, required},
    origin::origin,
    routes::{Reply, done},
    wire::{Empty, Sudo, signed_in},
};

#[derive(Deserialize, ToSchema)]
pub(crate) struct SudoRequest {
    #[schema(format = Password)]
    password: Option<String>,
    /// In the place of the password: a verification token for the user's own email or phone.
    verification_token: Option<String>,
    /// In the place of the password: a fresh sign-in at a linked provider.
    provider_token: Option<String>,
    /// In the place of the password: a fresh custom ticket for the user.
    ticket: Option<String>,
    /// After `two_factor_required`, in the place of all else: the challenge to answer.
    mfa_token: Option<String>,
    /// With `mfa_token`: a code from an authenticator app, or a recovery code.
    code: Option<Code>,
}

/// Prove that it is me
///
/// The token lets this session change the password, email or phone, or delete the account.
/// A user with a second factor gets `two_factor_required` first.
#[utoipa::path(
    post, path = "/auth/v1/user/sudo", tag = "account", security(("bearer" = [])), request_body = SudoRequest,
    responses(
        (status = 200, description = "A sudo token", body = Sudo),
        (status = 400, description = "`invalid_password` or `invalid_argument`"),
        (status = 429, description = "`resource_exhausted`: too many wrong passwords"),
    ),
)]
pub(crate) async fn sudo(request: HttpRequest, services: Data<Services>, body: Payload) -> Reply {
    services.issuer()?;
    let caller = authenticate(&request, &services).await?;
    let sudo_token = match json_body(&request, body).await? {
        SudoRequest { mfa_token: Some(token), code, .. } => {
            return second_step::finish(&request, &services, &token, code).await;
        }
        SudoRequest { password: None, verification_token: Some(token), .. } => {
            services.codes()?.contacts.sudo(&caller, token).await?
        }
        SudoRequest { password: None, provider_token: Some(token), .. } => {
            services
                .third_parties()?
                .link
                .sudo(&caller, &token, &origin(&request, &services)?)
                .await?
        }
        SudoRequest { password: None, ticket: Some(ticket), .. } => {
            services.tickets()?.sudo(&caller, &ticket).await?
        }
        SudoRequest { password, .. } => {
            let password = Password::offered(required("password", password)?)?;
            services
                .accounts
                .passwords
                .sudo(&caller, &password, &origin(&request, &services)?)
                .await?
        }
    };
    signed_in(&match caller.user.factors.is_empty() {
        true => Outcome::Sudo(sudo_token),
        false => {
            services.second_step()?.sudo(&caller, sudo_token, &origin(&request, &services)?).await?
        }
    })
}

#[derive(Deserialize, ToSchema)]
pub(crate) struct PasswordChange {
    #[schema(format = Password, min_length = 8, max_length = 128)]
    new_password: String,
    /// It may be in the query instead.
    sudo_token: Option<String>,
}

/// Change my password
///
/// Every other device is signed out.
#[utoipa::path(
    patch, path = "/auth/v1/user/password", operation_id = "change_password", tag = "account", security(("bearer" = [])),
    params(("sudo_token" = Option<String>, Query)), request_body = PasswordChange,
    responses((status = 200, description = "Changed", body = Empty)),
)]
pub(crate) async fn change(request: HttpRequest, services: Data<Services>, body: Payload) -> Reply {
    services.issuer()?;
    let caller = authenticate(&request, &services).await?;
    let PasswordChange { new_password, sudo_token } = json_body(&request, body).await?;
    let sudo_token = query_value(request.head(), "sudo_token")?
        .map(String::from)
        .or(sudo_token)
        .unwrap_or_default();
    services
        .accounts
        .passwords
        .change(&caller, &sudo_token, &Password::chosen("new_password", new_password)?)
        .await?;
    done()
}

/// Delete my account
#[utoipa::path(
    delete, path = "/auth/v1/user/me", tag = "account", security(("bearer" = [])),
    params(("sudo_token" = Option<String>, Query, nullable = false, description = "A user whom only an outside issuer can sign in needs none, with a token under 15 minutes old.")),
    responses((status = 200, description = "Deleted", body = Empty)),
)]
pub(crate) async fn delete_me(request: HttpRequest, services: Data<Services>) -> Reply {
    let own_issuer = &services.issuer()?.url;
    let caller = authenticate(&request, &services).await?;
    let sudo_token = query_value(request.head(), "sudo_token")?.unwrap_or_default();
    let Accounts { profile, passwords, .. } = &services.accounts;
    profile.delete(&caller, &sudo_token, passwords, own_issuer).await?;
    done()
}
