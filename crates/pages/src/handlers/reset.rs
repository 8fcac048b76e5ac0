//! Resetting a forgotten password.

use actix_web::web::Payload;
use userme_app::authn::Target;
use userme_web::redirect;

use super::{
    code_form::{CodeForm, Verified},
    session,
};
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
    let reset = &ctx.pages.codes()?.reset;
    let context = ctx.request_context();
    if let Some(challenge) =
        reset.run_or_challenge(&input, &password, Target::Browser, &context).await?
    {
        return session::start(ctx, challenge, redirect(ctx.sign_in_link().return_to)).await;
    }
    let link =
        SignInLink { login_hint: ctx.query.non_blank("to"), fresh: true, ..ctx.sign_in_link() };
    Ok(redirect(&with_query(&link.url(), [("done", "reset")])))
}
