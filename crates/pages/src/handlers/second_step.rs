//! Asks for the second factor of a sign-in, a reset or a confirmation.

use actix_web::{ResponseError, web::Payload};
use askama::Template;
use userme_app::authn::{Answer, Answered, Question};
use userme_web::Form;

use super::{passkey, recovery_codes, session, sign_up};
use crate::{
    cookies::Cookie,
    error::PageError,
    message_page::MessagePage,
    request::{PageRequest, PageResult},
};

#[derive(Template)]
#[template(path = "second_step.html")]
struct SecondStepPage<'a> {
    ctx: &'a PageRequest,
    question: Question,
}

pub(super) async fn page(ctx: PageRequest) -> PageResult {
    show(&ctx).await
}

pub(super) async fn submit(ctx: PageRequest, body: Payload) -> PageResult {
    let form = ctx.read_form(body).await?;
    match answer(&ctx, &form).await {
        Err(error) if error.field() == "mfa_token" => start_over(&ctx, &error),
        Err(error) => show(&ctx.with_error(error)?).await,
        response => response,
    }
}

async fn answer(ctx: &PageRequest, form: &Form) -> PageResult {
    let second_step = &ctx.pages.factors()?.second_step;
    if passkey::wants_prompt(form) {
        return passkey::prompt(&second_step.ask_for_passkey(&token(ctx)).await?);
    }
    let answer = match passkey::is_posted(form) {
        true => Answer::Passkey(passkey::answer(form)),
        false => Answer::Code(form.get("code")),
    };
    let Answered { outcome, recovery_codes, .. } =
        second_step.answer(&token(ctx), answer, &ctx.origin(), ctx.message_language()).await?;
    let mut response = match recovery_codes {
        Some(codes) => recovery_codes::show(ctx, &codes, ctx.sign_in_link().return_to)?,
        None => sign_up::arrival(ctx, &outcome)?,
    };
    Cookie::CHALLENGE.remove(&mut response, &ctx.pages);
    session::start(ctx, outcome, response).await
}

async fn show(ctx: &PageRequest) -> PageResult {
    match ctx.pages.factors()?.second_step.question(&token(ctx)).await {
        Ok(question) => ctx.render(&SecondStepPage { ctx, question }),
        Err(error) => start_over(ctx, &ctx.error.clone().unwrap_or(error.into())),
    }
}

fn start_over(ctx: &PageRequest, error: &PageError) -> PageResult {
    MessagePage::new(ctx, ctx.t("error-title"), error.message(ctx))
        .link(ctx.t("back-to-sign-in"), &ctx.sign_in_link().url())
        .render(error.status_code())
}

fn token(ctx: &PageRequest) -> String {
    Cookie::CHALLENGE.read(&ctx.http, &ctx.pages).unwrap_or_default()
}
