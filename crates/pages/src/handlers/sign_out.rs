use actix_web::{http::StatusCode, web::Payload};
use userme_web::redirect;

use super::session;
use crate::{
    ROOT,
    message_page::MessagePage,
    request::{PageRequest, PageResult},
    signed_in::SignedIn,
};

pub(super) const SIGNED_OUT: &str = "/account/sign-in?done=sign-out";

/// An app can link here. It asks first, since any site can make a browser follow a link.
pub(super) async fn page(ctx: PageRequest) -> PageResult {
    let Some(SignedIn { ctx, .. }) = SignedIn::of(ctx).await? else {
        return Ok(redirect(SIGNED_OUT));
    };
    let text = ctx.t_with("sign-out-text", [("name", ctx.display_name().unwrap_or_default())]);
    MessagePage::new(&ctx, ctx.t("sign-out-title"), text)
        .confirm(ctx.t("sign-out"), "/account/sign-out", &[])
        .link(ctx.t("cancel"), ROOT)
        .render(StatusCode::OK)
}

pub(super) async fn submit(ctx: PageRequest, body: Payload) -> PageResult {
    // Another site's form comes without the session's cookie, and must not clear it.
    let Some(SignedIn { ctx, .. }) = SignedIn::of(ctx).await? else {
        return Ok(redirect(SIGNED_OUT));
    };
    ctx.read_form(body).await?;
    session::end(&ctx, redirect(SIGNED_OUT)).await
}
