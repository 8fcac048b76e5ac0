//! Adding and removing second factors. They are listed on "My account".

use actix_web::web::Payload;
use askama::Template;
use userme_app::mfa::{Enrolled, TotpSetup};
use userme_domain::Factor;
use userme_web::{Form, redirect};

use super::{account, passkey, recovery_codes};
use crate::{
    ROOT,
    error::PageError,
    request::{PageRequest, PageResult},
    signed_in::SignedIn,
};

#[derive(Template)]
#[template(path = "add_app.html")]
struct AddAppPage<'a> {
    ctx: &'a PageRequest,
    setup: TotpSetup,
    name: &'a str,
}

/// A confirmation comes back here.
pub(super) async fn page() -> PageResult {
    Ok(redirect("/account#factors"))
}

pub(super) async fn submit(me: SignedIn, body: Payload) -> PageResult {
    let form = me.ctx.read_form(body).await?;
    match act(&me, &form).await {
        Err(error) => account::show(&me.ctx.with_error(error)?, &me, None).await,
        response => response,
    }
}

async fn act(me: &SignedIn, form: &Form) -> PageResult {
    let ctx = &me.ctx;
    let own = &ctx.pages.factors()?.own;
    let language = ctx.message_language();
    if form.has("add_app") {
        me.require_recent_sign_in()?;
        let (token, _) = own.begin_app(me.caller()).await?;
        Ok(redirect(&format!("/account/factors/app?enrolment={token}")))
    } else if passkey::wants_prompt(form) {
        me.require_recent_sign_in()?;
        passkey::prompt(&own.begin_passkey(me.caller()).await?)
    } else if passkey::is_posted(form) {
        let device = ctx.device_name(&ctx.origin().user_agent);
        let name = Factor::check_name(&device).map_or("", |()| &device);
        added(ctx, own.add_passkey(me.caller(), passkey::answer(form), name, language).await?)
    } else if form.has("renew") {
        recovery_codes::show(ctx, &own.renew_recovery_codes(me.caller(), language).await?, ROOT)
    } else {
        match own.remove(me.caller(), form.get("remove"), language).await.map_err(PageError::from) {
            // A second click finds the factor gone, which is what the user wanted.
            Ok(()) | Err(PageError::NotFound) => Ok(redirect("/account?done=remove-factor")),
            Err(error) => Err(error),
        }
    }
}

pub(super) async fn app_page(me: SignedIn) -> PageResult {
    show_app(&me.ctx, &me, "").await
}

pub(super) async fn submit_app(me: SignedIn, body: Payload) -> PageResult {
    let ctx = &me.ctx;
    let form = ctx.read_form(body).await?;
    let own = &ctx.pages.factors()?.own;
    let token = ctx.query.get("enrolment");
    let name = form.get("name");
    match own.add_app(me.caller(), token, form.get("code"), name, ctx.message_language()).await {
        Ok(enrolled) => added(ctx, enrolled),
        Err(error) => show_app(&ctx.with_error(error.into())?, &me, name).await,
    }
}

async fn show_app(ctx: &PageRequest, me: &SignedIn, name: &str) -> PageResult {
    let setup = ctx.pages.factors()?.own.app_setup(me.caller(), ctx.query.get("enrolment")).await?;
    ctx.render(&AddAppPage { ctx, setup, name })
}

fn added(ctx: &PageRequest, enrolled: Enrolled) -> PageResult {
    const BACK: &str = "/account?done=add-factor";
    match enrolled.recovery_codes {
        Some(codes) => recovery_codes::show(ctx, &codes, BACK),
        None => Ok(redirect(BACK)),
    }
}
