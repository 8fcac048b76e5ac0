//! The page at which an invitation is taken up. It is served even while the other pages are off.
//!
//! It needs no cookie and no CSRF token: the link's key is the only authority, and it starts no session.

use actix_web::{
    HttpRequest, HttpResponse,
    http::StatusCode,
    web::{Data, Payload, ServiceConfig, get, post, resource, scope},
};
use askama::Template;
use userme_app::{UserError, account::is_common_password, support::Invitations};
use userme_domain::{Password, User};
use userme_web::{Form, FormAction, Language, Translator, html, security_headers};

use crate::{assets, brand::Brand, messages::CATALOG};

/// The path of the page, and the start of those of its assets.
pub const INVITATION_PATH: &str = "/auth/v1/invitation";

pub struct InvitationSite {
    pub invitations: Invitations,
    pub brand: Brand,
    /// Whether there is a sign-in page to go on to.
    pub has_sign_in_page: bool,
}

enum Step {
    /// With the reason why the last password was refused.
    Choose(Box<User>, Option<String>),
    Done,
    /// The link does not work, or the service has failed.
    Failed(String),
}

#[derive(Template)]
#[template(path = "invitation.html")]
struct InvitationPage<'a> {
    ctx: Translator,
    site: &'a InvitationSite,
    key: &'a str,
    step: Step,
}

pub fn mount_invitation(config: &mut ServiceConfig, site: &Data<InvitationSite>) {
    let stylesheet = async |site: Data<InvitationSite>| assets::stylesheet_of(&site.brand);
    let logo = async |site: Data<InvitationSite>| assets::logo_of(&site.brand);
    let routes = scope(INVITATION_PATH)
        .app_data(site.clone())
        .service(resource("").route(get().to(page)).route(post().to(submit)))
        .route("/pages.css", get().to(stylesheet))
        .route("/logo", get().to(logo));
    config.service(routes.wrap(security_headers(FormAction::SameOrigin)));
}

async fn page(request: HttpRequest, site: Data<InvitationSite>) -> HttpResponse {
    respond(&request, &site, None).await
}

async fn submit(request: HttpRequest, site: Data<InvitationSite>, body: Payload) -> HttpResponse {
    let form = Form::read(body).await.unwrap_or_default();
    respond(&request, &site, Some(form.get("password"))).await
}

async fn respond(
    request: &HttpRequest,
    site: &InvitationSite,
    password: Option<&str>,
) -> HttpResponse {
    let ctx = CATALOG.translator(Language::of(request));
    let query = Form::from_query(request);
    let key = query.get("key");
    let (status, step) = match advance(&site.invitations, key, password, &ctx).await {
        Ok(Some(step @ Step::Choose(_, Some(_)))) => (StatusCode::BAD_REQUEST, step),
        Ok(Some(step)) => (StatusCode::OK, step),
        Ok(None) => (StatusCode::FORBIDDEN, Step::Failed(ctx.t("invitation-ended"))),
        Err(cause) => {
            tracing::warn!(%cause, "an invitation could not be taken up");
            (StatusCode::SERVICE_UNAVAILABLE, Step::Failed(ctx.t("error-unavailable")))
        }
    };
    match (InvitationPage { ctx, site, key, step }).render() {
        Ok(page) => html(status, page),
        Err(_) => HttpResponse::InternalServerError().finish(),
    }
}

/// `None` if the link does not work.
async fn advance(
    invitations: &Invitations,
    key: &str,
    password: Option<&str>,
    ctx: &Translator,
) -> Result<Option<Step>, UserError> {
    let Some(user) = invitations.invitee(key).await? else { return Ok(None) };
    let refusal = match password.map(|typed| Password::chosen("password", typed.to_owned())) {
        None => None,
        Some(Err(_)) => Some(ctx.t("invalid-password")),
        Some(Ok(password)) if is_common_password(&password) => Some(ctx.t("error-common-password")),
        Some(Ok(password)) => {
            return Ok(invitations.accept(key, &password).await?.map(|_| Step::Done));
        }
    };
    Ok(Some(Step::Choose(Box::new(user), refusal)))
}
