//! Signing in with a one-time code.

use actix_web::web::Payload;
use userme_app::{authn::Target, registration::NewAccount};
use userme_web::redirect;

use super::{
    code_form::{CodeForm, Verified},
    session,
};
use crate::{
    error::PageError,
    request::{PageRequest, PageResult},
};

fn form(ctx: &PageRequest) -> Result<CodeForm<'_>, PageError> {
    let signs_up = ctx.pages.allows_sign_up();
    let intro = if signs_up { ctx.t("code-intro-or-sign-up") } else { ctx.t("code-intro") };
    let form = CodeForm::new(ctx, ctx.t("code-sign-in"), intro, ctx.t("sign-in"))?;
    Ok(CodeForm { only_to_users: !signs_up, ..form })
}

pub(super) async fn page(ctx: PageRequest) -> PageResult {
    form(&ctx)?.page()
}

pub(super) async fn submit(ctx: PageRequest, body: Payload) -> PageResult {
    let sign_in = async |Verified { input, .. }| {
        let outcome = (ctx.pages.codes()?.sign_in)
            .authenticate(&input, NewAccount::default(), Target::Browser, &ctx.request_context())
            .await?;
        session::start(&ctx, outcome, redirect(ctx.sign_in_link().return_to)).await
    };
    form(&ctx)?.submit(body, sign_in).await
}
