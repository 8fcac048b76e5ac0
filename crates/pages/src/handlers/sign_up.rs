use actix_web::{http::StatusCode, web::Payload};
use userme_app::{
    authn::{Outcome, Target},
    registration::NewAccount,
};
use userme_web::redirect;

use super::{
    code_form::{CodeForm, Verified},
    session,
};
use crate::{
    error::PageError,
    message_page::MessagePage,
    request::{PageRequest, PageResult},
};

fn form(ctx: &PageRequest) -> Result<CodeForm<'_>, PageError> {
    if !ctx.pages.allows_sign_up() {
        return Err(PageError::NotFound);
    }
    let form =
        CodeForm::new(ctx, ctx.t("sign-up"), ctx.t("sign-up-intro"), ctx.t("sign-up-button"))?;
    Ok(CodeForm { asks_name: true, asks_password: true, ..form })
}

pub(super) async fn page(ctx: PageRequest) -> PageResult {
    form(&ctx)?.page()
}

pub(super) async fn submit(ctx: PageRequest, body: Payload) -> PageResult {
    form(&ctx)?.submit(body, async |verified| sign_up(&ctx, verified).await).await
}

async fn sign_up(ctx: &PageRequest, Verified { input, name, password }: Verified) -> PageResult {
    let mut new = NewAccount::default();
    new.name = name;
    new.password = password.map(|password| password.reveal().to_owned());
    let sign_in = &ctx.pages.codes()?.sign_in;
    let outcome =
        sign_in.authenticate(&input, new, Target::Browser, &ctx.request_context()).await?;
    let response = arrival(ctx, &outcome)?;
    session::start(ctx, outcome, response).await
}

/// A user must not go on believing that the password they typed is now theirs, if it is not.
pub(super) fn arrival(ctx: &PageRequest, outcome: &Outcome) -> PageResult {
    let return_to = ctx.sign_in_link().return_to;
    match outcome {
        Outcome::Browser(grant) if grant.password_kept => {
            MessagePage::new(ctx, ctx.t("sign-up-existing-title"), ctx.t("sign-up-existing-text"))
                .link(ctx.t("continue"), return_to)
                .render(StatusCode::OK)
        }
        _ => Ok(redirect(return_to)),
    }
}
