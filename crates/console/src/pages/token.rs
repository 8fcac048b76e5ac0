use actix_web::{HttpRequest, web::Payload};
use askama::Template;
use userme_app::{Step, Verdict};
use userme_domain::{Check, Invalid};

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
    fn check_name(&self, step: &Step) -> &'static str {
        let chinese = match step.check {
            Check::Format => "格式",
            Check::Algorithm => "算法",
            Check::Issuer => "签发方",
            Check::Signature => "签名",
            Check::Claims => "声明",
            Check::Lifetime => "有效期",
            Check::Audience => "受众",
            Check::Caller => "非匿名",
            Check::User => "用户",
            Check::SignOut => "未退出登录",
            Check::Status => "状态",
        };
        self.ctx.say(step.name, chinese)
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
