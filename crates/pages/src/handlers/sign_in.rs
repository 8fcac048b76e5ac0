use actix_web::web::Payload;
use askama::Template;
use userme_app::{authn::Target, oauth::Intent};
use userme_domain::Password;
use userme_web::{Form, redirect};

use super::{passkey, provider, session};
use crate::{
    error::PageError,
    request::{PageRequest, PageResult},
};

#[derive(Template)]
#[template(path = "sign_in.html")]
struct SignInPage<'a> {
    ctx: &'a PageRequest,
    username: &'a str,
}

pub(super) async fn page(ctx: PageRequest) -> PageResult {
    let link = ctx.sign_in_link();
    if !link.fresh && ctx.session().await?.is_some() {
        return Ok(redirect(link.return_to));
    }
    show(&ctx, link.login_hint.unwrap_or_default())
}

pub(super) async fn submit(ctx: PageRequest, body: Payload) -> PageResult {
    let form = ctx.read_form(body).await?;
    let outcome = match form.non_blank("provider") {
        Some(id) => provider::begin(&ctx, id, Intent::SignIn).await,
        None if passkey::is_posted(&form) => passkey::sign_in(&ctx, &form).await,
        None => by_password(&ctx, &form).await,
    };
    outcome.or_else(|error| show(&ctx.with_error(error)?, form.get("username")))
}

fn show(ctx: &PageRequest, username: &str) -> PageResult {
    ctx.render(&SignInPage { ctx, username })
}

async fn by_password(ctx: &PageRequest, form: &Form) -> PageResult {
    let password = Password::offered(form.get("password").to_owned())
        .map_err(|_| PageError::WrongCredentials)?;
    let outcome = (ctx.pages.password_sign_in)
        .authenticate(form.get("username"), &password, Target::Browser, &ctx.request_context())
        .await?;
    session::start(ctx, outcome, redirect(ctx.sign_in_link().return_to)).await
}
