//! Resetting a forgotten password.

use actix_web::web::Payload;
use userme_web::redirect;

use super::code_form::{CodeForm, Verified};
use crate::{
    error::PageError,
    request::{PageRequest, PageResult},
    sign_in_link::{SignInLink, with_query},
};

fn form(ctx: &PageRequest) -> Result<CodeForm<'_>, PageError> {
    let form =
        CodeForm::new(ctx, ctx.t("reset-title"), ctx.t("reset-intro"), ctx.t("password-button"))?;
    Ok(CodeForm { only_to_users: true, asks_password: true, ..form })
}

pub(super) async fn page(ctx: PageRequest) -> PageResult {
    form(&ctx)?.page()
}

pub(super) async fn submit(ctx: PageRequest, body: Payload) -> PageResult {
    form(&ctx)?.submit(body, async |verified| reset(&ctx, verified).await).await
}

async fn reset(ctx: &PageRequest, Verified { input, password, .. }: Verified) -> PageResult {
    let password = password.ok_or_else(|| PageError::internal("the form asked for no password"))?;
    ctx.pages.codes()?.reset.run(&input, &password, &ctx.origin()).await?;
    let link =
        SignInLink { login_hint: ctx.query.non_blank("to"), fresh: true, ..ctx.sign_in_link() };
    Ok(redirect(&with_query(&link.url(), [("done", "reset")])))
}
