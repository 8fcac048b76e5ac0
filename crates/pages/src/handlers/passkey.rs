//! What the script of a passkey's form posts, and signing in with a passkey alone.

use userme_app::{
    authn::Target,
    mfa::{PasskeyAnswer, PasskeyPrompt},
};
use userme_web::{Form, passkey_prompt, redirect};

use super::session;
use crate::{
    error::PageError,
    request::{PageRequest, PageResult},
};

pub(super) fn is_posted(form: &Form) -> bool {
    wants_prompt(form) || form.has("credential")
}

pub(super) fn wants_prompt(form: &Form) -> bool {
    form.has("passkey_prompt")
}

pub(super) fn prompt(prompt: &PasskeyPrompt) -> PageResult {
    Ok(passkey_prompt(&prompt.ceremony, &prompt.options))
}

pub(super) fn answer(form: &Form) -> PasskeyAnswer<'_> {
    PasskeyAnswer { ceremony: form.get("ceremony"), response: form.get("credential") }
}

pub(super) async fn sign_in(ctx: &PageRequest, form: &Form) -> PageResult {
    let sign_in = ctx.pages.passkey_sign_in().ok_or(PageError::NotFound)?;
    if wants_prompt(form) {
        return prompt(&sign_in.begin(&ctx.origin()).await?);
    }
    let outcome =
        sign_in.authenticate(answer(form), Target::Browser, &ctx.request_context()).await?;
    session::start(ctx, outcome, redirect(ctx.sign_in_link().return_to)).await
}
