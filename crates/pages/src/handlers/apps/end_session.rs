//! OpenID Connect's RP-initiated logout.

use actix_web::{http::StatusCode, web::Payload};
use userme_app::oidc::LogoutPlan;
use userme_web::redirect;

use super::replies::{provider, refuse, repeat_as_get};
use crate::{
    ROOT,
    handlers::{session, sign_out::SIGNED_OUT},
    message_page::MessagePage,
    request::{PageRequest, PageResult},
    signed_in::SignedIn,
};

pub(crate) async fn page(ctx: PageRequest) -> PageResult {
    let logout = &provider(&ctx)?.logout;
    let signed_in = SignedIn::of(ctx.clone()).await?;
    let parameters: Vec<_> = ctx.query.pairs().collect();
    let session = signed_in.as_ref().map(|signed_in| &signed_in.session);
    match (logout.plan(&parameters, session).await, signed_in) {
        (Err(error), _) => refuse(&ctx, error),
        (Ok(plan), None) => Ok(redirect(destination(&plan))),
        (Ok(plan), Some(SignedIn { ctx, .. })) if plan.needs_confirmation => ask(&ctx, &plan),
        (Ok(plan), Some(_)) => session::end(&ctx, redirect(destination(&plan))).await,
    }
}

pub(crate) async fn submit(ctx: PageRequest, body: Payload) -> PageResult {
    repeat_as_get(&ctx, body).await
}

pub(crate) async fn confirm(ctx: PageRequest, body: Payload) -> PageResult {
    let logout = &provider(&ctx)?.logout;
    let Some(SignedIn { ctx, .. }) = SignedIn::of(ctx.clone()).await? else {
        return Ok(redirect(SIGNED_OUT));
    };
    let form = ctx.read_form(body).await?;
    match logout.plan(&form.pairs().collect::<Vec<_>>(), None).await {
        Ok(plan) => session::end(&ctx, redirect(destination(&plan))).await,
        Err(error) => refuse(&ctx, error),
    }
}

fn ask(ctx: &PageRequest, plan: &LogoutPlan) -> PageResult {
    let text = ctx.t_with("app-sign-out-text", [("name", ctx.display_name().unwrap_or_default())]);
    let fields: Vec<_> = plan.fields.iter().map(|(name, value)| (*name, value.as_str())).collect();
    MessagePage::new(ctx, ctx.t("sign-out-title"), text)
        .confirm(ctx.t("sign-out"), "/account/end-session/confirm", &fields)
        .link(ctx.t("cancel"), ROOT)
        .render(StatusCode::OK)
}

fn destination(plan: &LogoutPlan) -> &str {
    plan.redirect.as_deref().unwrap_or(SIGNED_OUT)
}
