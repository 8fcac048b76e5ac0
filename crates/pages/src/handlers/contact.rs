//! Adding or changing the user's email or phone.

use actix_web::web::Payload;
use userme_domain::Channel;
use userme_web::redirect;

use super::code_form::{CodeForm, Verified};
use crate::{error::PageError, request::PageResult, signed_in::SignedIn};

fn form(me: &SignedIn) -> Result<CodeForm<'_>, PageError> {
    let ctx = &me.ctx;
    let (channel, title) = match ctx.http.match_info().as_str().ends_with("/phone") {
        true => (Channel::Sms, ctx.t("contact-phone-title")),
        false => (Channel::Mail, ctx.t("contact-email-title")),
    };
    if !ctx.pages.channels().contains(&channel) {
        return Err(PageError::NotFound);
    }
    // Once a code is on its way, the use case alone judges whether the sign-in is still recent.
    if !ctx.query.has("sent") {
        me.require_recent_sign_in()?;
    }
    let form = CodeForm::new(ctx, title, ctx.t("contact-intro"), ctx.t("save"))?;
    Ok(CodeForm { channels: vec![channel], caller: Some(me.caller()), ..form })
}

pub(super) async fn page(me: SignedIn) -> PageResult {
    form(&me)?.page()
}

pub(super) async fn submit(me: SignedIn, body: Payload) -> PageResult {
    let change = async |Verified { input, .. }| {
        let contacts = &me.ctx.pages.codes()?.contacts;
        contacts.change(me.caller(), &input, None, me.ctx.message_language()).await?;
        Ok(redirect("/account?done=save"))
    };
    form(&me)?.submit(body, change).await
}
