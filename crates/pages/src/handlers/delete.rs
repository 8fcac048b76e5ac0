//! Deleting the user's account.

use actix_web::web::Payload;
use askama::Template;
use userme_domain::BROWSER_CLIENT;
use userme_web::{Form, redirect};

use super::session;
use crate::{
    request::{PageRequest, PageResult},
    signed_in::SignedIn,
};

#[derive(Template)]
#[template(path = "delete.html")]
struct DeletePage<'a> {
    ctx: &'a PageRequest,
    asks_current: bool,
}

pub(super) async fn page(me: SignedIn) -> PageResult {
    show(&me.ctx, &me)
}

pub(super) async fn submit(me: SignedIn, body: Payload) -> PageResult {
    let form = me.ctx.read_form(body).await?;
    delete(&me, &form).await.or_else(|error| show(&me.ctx.with_error(error)?, &me))
}

fn show(ctx: &PageRequest, me: &SignedIn) -> PageResult {
    ctx.render(&DeletePage { ctx, asks_current: me.must_give_password()? })
}

async fn delete(me: &SignedIn, form: &Form) -> PageResult {
    let pages = &me.ctx.pages;
    let sudo_token = me.sudo_token(form).await?;
    // A browser's session counts as issued here, so it is never spared sudo.
    pages.profile.delete(me.caller(), &sudo_token, &pages.passwords, BROWSER_CLIENT).await?;
    session::end(&me.ctx, redirect("/account/sign-in?done=delete")).await
}
