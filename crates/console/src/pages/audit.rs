use actix_web::HttpRequest;
use askama::Template;
use userme_app::UserError;
use userme_domain::Sub;

use crate::{
    admin::Admin,
    frame::Frame,
    response::{Reply, show},
    trail::Trail,
};

const PAGE_SIZE: usize = 25;

#[derive(Template)]
#[template(path = "audit.html")]
struct AuditPage {
    t: Frame,
    audit: Trail,
}

pub(super) async fn page(request: HttpRequest, admin: Admin) -> Reply {
    let t = admin.frame(&request);
    let sub = match t.query.non_blank("user") {
        None => None,
        Some(name) => match admin.console.find.resolve(name).await {
            // The trail outlives its user.
            Err(UserError::NotFound(_)) => Some(Sub::parse(name)?),
            found => Some(found?.profile.sub),
        },
    };
    let audit = Trail::load(&admin.console, sub, t.query.non_blank("after"), PAGE_SIZE).await?;
    show(&AuditPage { t, audit })
}
