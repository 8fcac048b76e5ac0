//! The protected page of `userme demo`.

use actix_web::http::StatusCode;

use crate::{
    ROOT,
    error::PageError,
    message_page::MessagePage,
    request::{PageRequest, PageResult},
    signed_in::SignedIn,
};

pub(super) async fn page(ctx: PageRequest) -> PageResult {
    if !ctx.pages.demo {
        return Err(PageError::NotFound);
    }
    let SignedIn { ctx, .. } = SignedIn::of(ctx).await?.ok_or(PageError::Unauthenticated)?;
    let title = ctx.t_with("demo-title", [("name", ctx.display_name().unwrap_or_default())]);
    MessagePage::new(&ctx, title, ctx.t("demo-text"))
        .link(ctx.t("account-title"), ROOT)
        .render(StatusCode::OK)
}
