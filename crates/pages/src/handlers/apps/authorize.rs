//! OpenID Connect's authorization endpoint.

use actix_web::{http::StatusCode, web::Payload};
use userme_app::oidc::Authorization;
use userme_web::{Language, redirect};

use super::replies::{not_a_member, provider, refuse, repeat_as_get};
use crate::{
    ROOT,
    error::PageError,
    message_page::MessagePage,
    request::{PageRequest, PageResult},
    sign_in_link::{SignInLink, with_query},
};

pub(crate) async fn page(mut ctx: PageRequest) -> PageResult {
    let authorize = &provider(&ctx)?.authorize;
    let session = ctx.session().await?;
    let parameters: Vec<_> = ctx.query.pairs().collect();
    let authorization = authorize.run(&parameters, session.as_ref(), &ctx.origin()).await;
    ctx.user = session.map(|session| session.caller.user);
    match authorization {
        Ok(Authorization::Redirect(address)) => Ok(redirect(&address)),
        Ok(Authorization::SignIn { query, fresh }) => {
            let return_to = format!("{ROOT}/authorize?{query}");
            let login_hint = ctx.query.non_blank("login_hint");
            let link = SignInLink { login_hint, fresh, ..SignInLink::to(&return_to) };
            let language = asked_language(ctx.query.get("ui_locales"));
            let language = language.map(|language| (Language::PARAMETER, language.code()));
            Ok(redirect(&with_query(&link.url(), language)))
        }
        Ok(Authorization::NotAMember { client_id, back }) => not_a_member(&ctx, &client_id)
            .link(ctx.t("app-back"), &back)
            .render(StatusCode::FORBIDDEN),
        Ok(Authorization::Denied { reason, back }) => {
            MessagePage::new(&ctx, ctx.t("app-no-access"), PageError::Denied(reason).message(&ctx))
                .link(ctx.t("app-back"), &back)
                .render(StatusCode::FORBIDDEN)
        }
        Ok(_) => Err(PageError::internal("an authorization ended in a way that has no page")),
        Err(error) => refuse(&ctx, error),
    }
}

pub(crate) async fn submit(ctx: PageRequest, body: Payload) -> PageResult {
    repeat_as_get(&ctx, body).await
}

/// The first of the tags that the pages are translated to.
fn asked_language(ui_locales: &str) -> Option<Language> {
    ui_locales.split(' ').find_map(|tag| {
        let code = tag.split('-').next()?;
        Language::ALL.iter().copied().find(|language| language.code().eq_ignore_ascii_case(code))
    })
}
