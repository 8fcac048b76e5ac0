//! Setting or changing the user's password.

use actix_web::web::Payload;
use askama::Template;
use userme_app::account::is_common_password;
use userme_domain::Password;
use userme_web::{Form, redirect};

use crate::{
    cookies::Cookie,
    error::PageError,
    request::{PageRequest, PageResult},
    signed_in::SignedIn,
};

#[derive(Template)]
#[template(path = "password.html")]
struct PasswordPage<'a> {
    ctx: &'a PageRequest,
    asks_current: bool,
}

/// The `password` that a form asks to set, on any page.
pub(super) fn new_password(form: &Form) -> Result<Password, PageError> {
    let password = Password::chosen("password", form.get("password").to_owned())
        .map_err(|_| PageError::PasswordLength)?;
    if is_common_password(&password) { Err(PageError::CommonPassword) } else { Ok(password) }
}

pub(super) async fn page(me: SignedIn) -> PageResult {
    show(&me.ctx, &me)
}

pub(super) async fn submit(me: SignedIn, body: Payload) -> PageResult {
    let form = me.ctx.read_form(body).await?;
    change(&me, &form).await.or_else(|error| show(&me.ctx.with_error(error)?, &me))
}

fn show(ctx: &PageRequest, me: &SignedIn) -> PageResult {
    ctx.render(&PasswordPage { ctx, asks_current: me.must_give_password()? })
}

async fn change(me: &SignedIn, form: &Form) -> PageResult {
    let pages = &me.ctx.pages;
    let password = new_password(form)?;
    pages.passwords.change(me.caller(), &me.sudo_token(form).await?, &password).await?;
    let mut response = redirect("/account?done=password");
    // A sudo token ends with the password.
    Cookie::SUDO.remove(&mut response, pages);
    Ok(response)
}
