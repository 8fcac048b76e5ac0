use actix_web::HttpRequest;
use askama::Template;
use userme_app::UserError;
use userme_domain::Sub;

use crate::{
    audit_rows::AuditRows,
    context::PageContext,
    response::{PageResult, render},
    session::AdminSession,
};

const PAGE_SIZE: usize = 25;

#[derive(Template)]
#[template(path = "audit.html")]
struct AuditPage {
    ctx: PageContext,
    audit: AuditRows,
}

pub(super) async fn page(request: HttpRequest, admin: AdminSession) -> PageResult {
    let ctx = admin.context(&request);
    let sub = match ctx.query.non_blank("user") {
        None => None,
        Some(name) => match admin.console.find.resolve(name).await {
            // A deleted user's entries can still be found by id.
            Err(UserError::NotFound(_)) => Some(Sub::parse(name)?),
            found => Some(found?.profile.sub),
        },
    };
    let audit =
        AuditRows::load(&admin.console, sub, ctx.query.non_blank("after"), PAGE_SIZE).await?;
    render(&AuditPage { ctx, audit })
}
