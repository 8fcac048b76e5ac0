//! Starts and ends the browser's session, and keeps its sudo token.

use actix_web::HttpResponse;
use userme_app::authn::Outcome;
use userme_web::redirect;

use crate::{
    cookies::{Cookie, DEVICE_LIFETIME},
    error::PageError,
    request::{PageRequest, PageResult},
    signed_in::CONFIRMED_FOR,
};

/// Adds the cookies of a sign-in's `outcome` to `response`.
pub(super) async fn start(
    ctx: &PageRequest,
    outcome: Outcome,
    mut response: HttpResponse,
) -> PageResult {
    let Outcome::Browser(grant) = outcome else { return Err(PageError::Challenged) };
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
pub(super) fn confirmed(ctx: &PageRequest, sudo_token: &str, return_to: &str) -> HttpResponse {
    let mut response = redirect(return_to);
    Cookie::SUDO.set(&mut response, &ctx.pages, sudo_token, CONFIRMED_FOR);
    response
}
