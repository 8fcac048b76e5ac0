use actix_web::{HttpRequest, web::Payload};
use askama::Template;
use userme_app::{Step, Verdict};
use userme_domain::{Check, Invalid};

use crate::{
    admin::Admin,
    fault::Fault,
    frame::Frame,
    response::{Reply, show_form},
};

/// The token is not put back into the page.
#[derive(Template)]
#[template(path = "token.html")]
struct TokenPage<'a> {
    t: Frame,
    client: &'a str,
    report: Option<(Vec<Step>, Verdict)>,
    fault: Option<&'a Fault>,
}

impl TokenPage<'_> {
    fn name(&self, step: &Step) -> &'static str {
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
        self.t.say(step.name, chinese)
    }
}

pub(super) async fn page(request: HttpRequest, admin: Admin) -> Reply {
    show_form(None, &TokenPage { t: admin.frame(&request), client: "", report: None, fault: None })
}

pub(super) async fn check(request: HttpRequest, admin: Admin, body: Payload) -> Reply {
    let posted = admin.form(body).await?;
    let report = admin.console.tokens.run(posted.get("token"), posted.non_blank("client")).await;
    let fault = report.as_ref().err().map(|error| Invalid::new("client", error.to_string()).into());
    let fault = fault.as_ref();
    show_form(
        fault,
        &TokenPage {
            t: admin.frame(&request),
            client: posted.get("client"),
            report: report.ok(),
            fault,
        },
    )
}
