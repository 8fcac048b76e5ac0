use actix_web::{HttpRequest, web::Payload};
use askama::Template;
use userme_app::{LoginError, Step, Verdict};
use userme_domain::{Check, Invalid};
use userme_web::Language;

use crate::{
    context::PageContext,
    error::ConsoleError,
    response::{PageResult, render_with_error},
    session::AdminSession,
};

/// The token is not put back into the page.
#[derive(Template)]
#[template(path = "token.html")]
struct TokenPage<'a> {
    ctx: PageContext,
    client: &'a str,
    report: Option<(Vec<Step>, Verdict)>,
    error: Option<&'a ConsoleError>,
}

impl TokenPage<'_> {
    /// The login check speaks English, so another language names the check that failed.
    fn cause(&self, steps: &[Step], error: &LoginError) -> String {
        match steps.iter().find(|step| step.passed == Some(false)) {
            _ if self.ctx.language() == Language::English => error.to_string(),
            Some(step) => self.ctx.t_with("token-check-failed", [("check", self.check_name(step))]),
            None => self.ctx.t("token-check-unfinished"),
        }
    }

    fn check_name(&self, step: &Step) -> String {
        match step.check {
            Check::Format => self.ctx.t("check-format"),
            Check::Algorithm => self.ctx.t("check-algorithm"),
            Check::Issuer => self.ctx.t("check-issuer"),
            Check::Signature => self.ctx.t("check-signature"),
            Check::Claims => self.ctx.t("check-claims"),
            Check::Lifetime => self.ctx.t("check-lifetime"),
            Check::Audience => self.ctx.t("check-audience"),
            Check::Caller => self.ctx.t("check-caller"),
            Check::User => self.ctx.t("check-user"),
            Check::SignOut => self.ctx.t("check-sign-out"),
            Check::Status => self.ctx.t("check-status"),
        }
    }
}

pub(super) async fn page(request: HttpRequest, admin: AdminSession) -> PageResult {
    render_with_error(
        None,
        &TokenPage { ctx: admin.context(&request), client: "", report: None, error: None },
    )
}

pub(super) async fn check(request: HttpRequest, admin: AdminSession, body: Payload) -> PageResult {
    let posted = admin.read_form(body).await?;
    let report = admin.console.tokens.run(posted.get("token"), posted.non_blank("client")).await;
    let error = report.as_ref().err().map(|error| Invalid::new("client", error.to_string()).into());
    let error = error.as_ref();
    render_with_error(
        error,
        &TokenPage {
            ctx: admin.context(&request),
            client: posted.get("client"),
            report: report.ok(),
            error,
        },
    )
}
