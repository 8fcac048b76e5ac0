//! Starts and ends the browser's session, and keeps its sudo token.

use actix_web::{HttpResponse, http::header::LOCATION};
use userme_app::{
    Caller,
    authn::{Challenge, Outcome},
};
use userme_web::redirect;

use crate::{
    cookies::{Cookie, DEVICE_LIFETIME},
    error::PageError,
    request::{PageRequest, PageResult},
    sign_in_link::SignInLink,
    signed_in::CONFIRMED_FOR,
};

/// Adds the cookies of a sign-in's `outcome` to `response`. A challenge leads to the second step first.
pub(super) async fn start(
    ctx: &PageRequest,
    outcome: Outcome,
    mut response: HttpResponse,
) -> PageResult {
    let grant = match outcome {
        Outcome::Browser(grant) => grant,
        Outcome::Sudo(token) => {
            Cookie::SUDO.set(&mut response, &ctx.pages, &token, CONFIRMED_FOR);
            return Ok(response);
        }
        Outcome::Challenge(challenge) if challenge.is_for_factors() => {
            return Ok(to_second_step(ctx, &challenge, &response));
        }
        _ => return Err(PageError::Challenged),
    };
    // Someone else's session would stay open, with no browser left to sign it out.
    if let Some(earlier) = ctx.session().await? {
        ctx.pages.devices.sign_out(&earlier.caller).await?;
    }
    Cookie::SESSION.set(&mut response, &ctx.pages, &grant.cookie, grant.expires_in);
    Cookie::DEVICE.set(&mut response, &ctx.pages, &ctx.device_secret, DEVICE_LIFETIME);
    Cookie::SUDO.remove(&mut response, &ctx.pages);
    Ok(response)
}

/// Ends the browser's session, if it has one, and has `response` clear its cookie.
pub(super) async fn end(ctx: &PageRequest, mut response: HttpResponse) -> PageResult {
    if let Some(session) = ctx.session().await? {
        ctx.pages.devices.sign_out(&session.caller).await?;
    }
    Cookie::SESSION.remove(&mut response, &ctx.pages);
    Cookie::SUDO.remove(&mut response, &ctx.pages);
    Ok(response)
}

/// Keeps the sudo token, and returns to the page that asked for a confirmation.
pub(super) async fn confirmed(
    ctx: &PageRequest,
    caller: &Caller,
    sudo_token: String,
    return_to: &str,
) -> PageResult {
    let outcome = match &ctx.pages.factors {
        Some(factors) => factors.second_step.sudo(caller, sudo_token, &ctx.origin()).await?,
        None => Outcome::Sudo(sudo_token),
    };
    start(ctx, outcome, redirect(return_to)).await
}

/// The second step then leads where `instead` would have.
fn to_second_step(
    ctx: &PageRequest,
    challenge: &Challenge,
    instead: &HttpResponse,
) -> HttpResponse {
    let location = instead.headers().get(LOCATION).and_then(|url| url.to_str().ok());
    let return_to = location.unwrap_or(ctx.sign_in_link().return_to);
    let mut response = redirect(&SignInLink::to(return_to).url_of("second-step"));
    Cookie::CHALLENGE.set(&mut response, &ctx.pages, &challenge.token, challenge.expires_in);
    response
}
