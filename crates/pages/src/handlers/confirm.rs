//! Sudo: the user confirms who they are, by any method that they have, before a sensitive change.

use actix_web::web::Payload;
use askama::Template;
use userme_app::oauth::Intent;
use userme_domain::Address;
use userme_web::Form;

use super::{
    code_form::{CodeForm, Verified},
    provider, session,
};
use crate::{
    error::PageError,
    request::{PageRequest, PageResult},
    signed_in::SignedIn,
};

#[derive(Template)]
#[template(path = "confirm.html")]
struct ConfirmPage<'a> {
    ctx: &'a PageRequest,
    has_password: bool,
    addresses: Vec<Address>,
    providers: Vec<&'a String>,
}

pub(super) async fn page(me: SignedIn) -> PageResult {
    show(&me.ctx, &me)
}

pub(super) async fn submit(me: SignedIn, body: Payload) -> PageResult {
    let ctx = &me.ctx;
    let form = ctx.read_form(body).await?;
    let outcome = match form.non_blank("provider") {
        Some(id) => {
            provider::begin(ctx, id, Intent::Sudo { session_id: me.session.id.clone() }).await
        }
        None if form.get("current_password").is_empty() => Err(PageError::WrongPassword),
        None => by_password(&me, &form).await,
    };
    outcome.or_else(|error| show(&ctx.with_error(error)?, &me))
}

async fn by_password(me: &SignedIn, form: &Form) -> PageResult {
    let token = me.sudo_token(form).await?;
    session::confirmed(&me.ctx, me.caller(), token, me.ctx.sign_in_link().return_to).await
}

fn show(ctx: &PageRequest, me: &SignedIn) -> PageResult {
    let user = &me.caller().user;
    let is_linked = |id: &&String| user.profile.providers.iter().any(|link| link.id == **id);
    ctx.render(&ConfirmPage {
        ctx,
        has_password: user.password_hash.is_some(),
        addresses: ctx
            .pages
            .channels()
            .iter()
            .filter_map(|channel| user.address(*channel))
            .collect(),
        providers: ctx.pages.provider_ids().iter().filter(is_linked).collect(),
    })
}

fn code_form(me: &SignedIn) -> Result<CodeForm<'_>, PageError> {
    let ctx = &me.ctx;
    let form = CodeForm::new(ctx, ctx.t("confirm-title"), ctx.t("code-intro"), ctx.t("confirm"))?;
    Ok(CodeForm { only_to_users: true, caller: Some(me.caller()), ..form })
}

pub(super) async fn code_page(me: SignedIn) -> PageResult {
    code_form(&me)?.page()
}

pub(super) async fn submit_code(me: SignedIn, body: Payload) -> PageResult {
    let ctx = &me.ctx;
    let confirm = async |Verified { input, .. }| {
        let token = ctx.pages.codes()?.contacts.sudo(me.caller(), input.token).await?;
        session::confirmed(ctx, me.caller(), token, ctx.sign_in_link().return_to).await
    };
    code_form(&me)?.submit(body, confirm).await
}
