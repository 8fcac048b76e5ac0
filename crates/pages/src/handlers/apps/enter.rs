//! Where a proxy sends a browser that has no cookie for its app.

use actix_web::http::StatusCode;
use userme_app::protected_apps::Entry;
use userme_web::redirect;

use super::replies::not_a_member;
use crate::{
    error::PageError,
    message_page::MessagePage,
    request::{PageRequest, PageResult},
    sign_in_link::SignInLink,
    signed_in::SignedIn,
};

pub(crate) async fn page(ctx: PageRequest) -> PageResult {
    let enter = ctx.pages.enter_app.as_ref().ok_or(PageError::NotFound)?;
    let app = enter.app(ctx.query.get("app")).ok_or(PageError::NotFound)?;
    let target = ctx.query.get("to");
    let Some(state) = ctx.query.non_blank("state") else {
        let text = ctx.t_with("app-needs-cookies", [("app", app.host())]);
        return MessagePage::new(&ctx, ctx.t("error-title"), text)
            .link(ctx.t("try-again"), &app.page(target))
            .render(StatusCode::BAD_REQUEST);
    };
    let SignedIn { ctx, session } =
        SignedIn::of(ctx.clone()).await?.ok_or(PageError::Unauthenticated)?;
    if !enter.accepts(&session) {
        return Ok(redirect(&SignInLink { fresh: true, ..SignInLink::to(&ctx.here()) }.url()));
    }
    match enter.issue_code(app, &session, state, target, &ctx.origin()).await? {
        Entry::Callback(address) => Ok(redirect(&address)),
        _ => {
            let as_another = SignInLink { fresh: true, ..SignInLink::to(&ctx.here()) }.url();
            not_a_member(&ctx, app.host())
                .link(ctx.t("app-other-account"), &as_another)
                .render(StatusCode::FORBIDDEN)
        }
    }
}
