//! Going to a provider and coming back: to sign in, to link it, or to confirm who one is.

use actix_web::{ResponseError, web::Path};
use userme_app::{
    authn::Target,
    oauth::{BrowserAuthorization, Intent},
};
use userme_domain::excerpt;
use userme_web::{Form, redirect};

use super::session;
use crate::{
    error::PageError,
    message_page::MessagePage,
    request::{PageRequest, PageResult},
    services::redirect_uri,
    sign_in_link::SignInLink,
};

/// Sends the browser to the provider, from the page that `ctx` is a request for.
pub(super) async fn begin(ctx: &PageRequest, id: &str, intent: Intent) -> PageResult {
    if !ctx.pages.provider_ids().iter().any(|offered| offered == id) {
        return Err(PageError::NotFound);
    }
    let link = ctx.sign_in_link();
    let fresh = link.fresh || matches!(intent, Intent::Sudo { .. });
    // The page is stored, so it keeps only what has a limit on its length.
    let page = SignInLink { login_hint: None, ..link }.url_at(ctx.http.path());
    let back = redirect_uri(&ctx.pages.public_origin, id);
    let request = BrowserAuthorization::new(id.to_owned(), back, intent, page);
    Ok(redirect(&ctx.pages.providers()?.oauth.begin(&request, fresh, &ctx.origin()).await?))
}

pub(super) async fn callback(ctx: PageRequest, id: Path<String>) -> PageResult {
    let request = ctx.pages.providers()?.oauth.take(ctx.query.get("state"), &ctx.origin()).await?;
    let request =
        request.filter(|request| request.provider == *id).ok_or(PageError::UnknownState)?;
    finish(&ctx, &request).await.or_else(|error| {
        // The code is spent, so the way on is the page that the user came from.
        if error.is_redirect() {
            return Ok(redirect(&request.page));
        }
        error.log();
        MessagePage::new(&ctx, ctx.t("error-title"), error.message(&ctx))
            .link(ctx.t("back"), &request.page)
            .render(error.status_code())
    })
}

async fn finish(ctx: &PageRequest, request: &BrowserAuthorization) -> PageResult {
    let Some(code) = ctx.query.non_blank("code") else {
        let cause = format!("{}: {}", request.provider, excerpt(ctx.query.get("error")));
        return Err(PageError::ProviderRefused(cause));
    };
    let providers = ctx.pages.providers()?;
    let origin = ctx.origin();
    let iss = ctx.query.non_blank("iss");
    let token = providers.oauth.redeem(request, ctx.query.get("state"), code, iss, &origin).await?;
    let query = Form::parse(request.page.split_once('?').unwrap_or_default().1.as_bytes());
    let return_to = SignInLink::from_query(&query).return_to;
    let caller = async |id: &str| -> Result<_, PageError> {
        let session = ctx.session().await?.filter(|session| session.id == id);
        Ok(session.ok_or(PageError::Unauthenticated)?.caller)
    };
    match &request.intent {
        Intent::SignIn => {
            let context = ctx.request_context();
            let outcome = providers.sign_in.authenticate(&token, true, Target::Browser, &context);
            session::start(ctx, outcome.await?, redirect(return_to)).await
        }
        Intent::Link { session_id } => {
            providers.link.link(&caller(session_id).await?, &token, &origin).await?;
            Ok(redirect("/account?done=link"))
        }
        Intent::Sudo { session_id } => {
            let caller = caller(session_id).await?;
            let sudo_token = providers.link.sudo(&caller, &token, &origin).await?;
            session::confirmed(ctx, &caller, sudo_token, return_to).await
        }
        _ => Err(PageError::UnknownState),
    }
}
