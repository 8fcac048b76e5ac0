//! What the apps' pages have in common.

use actix_web::{http::StatusCode, web::Payload};
use userme_app::oidc::{OidcError, OpenIdProvider};
use userme_web::{Form, redirect};

use crate::{
    ROOT,
    error::PageError,
    message_page::MessagePage,
    request::{PageRequest, PageResult},
    sign_in_link::with_query,
};

/// Browsers and proxies take an address of about this length.
const MAX_ADDRESS_BYTES: usize = 16 * 1024;

pub(super) fn provider(ctx: &PageRequest) -> Result<&OpenIdProvider, PageError> {
    ctx.pages.openid.as_ref().ok_or(PageError::NotFound)
}

/// Another site's form comes without the session's cookie, and the same request as a GET comes with it.
pub(super) async fn repeat_as_get(ctx: &PageRequest, body: Payload) -> PageResult {
    provider(ctx)?;
    let address = with_query(ctx.http.path(), Form::read(body).await?.pairs());
    if address.len() > MAX_ADDRESS_BYTES {
        let reason = format!("the request is longer than {MAX_ADDRESS_BYTES} bytes");
        return refuse(ctx, OidcError::InvalidRequest(reason));
    }
    Ok(redirect(&address))
}

/// The page for a request that cannot be sent back to its app.
pub(super) fn refuse(ctx: &PageRequest, error: OidcError) -> PageResult {
    match error {
        OidcError::InvalidRequest(cause) => {
            tracing::info!(cause, "an app's request was refused");
            let text = ctx.t_with("app-bad-request", [("cause", cause)]);
            MessagePage::new(ctx, ctx.t("error-title"), text)
                .link(ctx.t("account-title"), ROOT)
                .render(StatusCode::BAD_REQUEST)
        }
        OidcError::Auth(error) => Err(error.into()),
        other => Err(PageError::internal(other)),
    }
}

/// For a user who is signed in, and in none of the app's groups.
pub(super) fn not_a_member<'a>(ctx: &'a PageRequest, app: &str) -> MessagePage<'a> {
    let name = ctx.display_name().unwrap_or_default();
    let text = ctx.t_with("app-not-a-member", [("name", name), ("app", app)]);
    MessagePage::new(ctx, ctx.t("app-no-access"), text)
}
