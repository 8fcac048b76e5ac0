use actix_web::{HttpRequest, HttpResponse};
use askama::Template;
use userme_app::Page;
use userme_domain::Group;

use crate::{
    context::PageContext,
    response::{PageResult, render},
    session::StaffSession,
};

const PAGE_SIZE: usize = 100;
/// How many names one request may ask about.
const MAX_CHECKED: usize = 20;

#[derive(Template)]
#[template(path = "groups.html")]
struct GroupsPage {
    ctx: PageContext,
    page: Page<(String, u64)>,
}

pub(super) async fn page(request: HttpRequest, staff: StaffSession) -> PageResult {
    let ctx = staff.context(&request);
    let page = staff.console.groups.list(ctx.query.non_blank("after"), PAGE_SIZE).await?;
    render(&GroupsPage { ctx, page })
}

/// For the script of a form: a line for each `id` that would make a new group.
pub(super) async fn warn_of_new(request: HttpRequest, staff: StaffSession) -> PageResult {
    let ctx = staff.context(&request);
    let ids = ctx.query.pairs().filter(|(name, _)| *name == "id").take(MAX_CHECKED);
    let mut warnings = Vec::new();
    for group in ids.filter_map(|(_, id)| Group::parse(id).ok()) {
        if staff.console.groups.is_new(&group).await? {
            warnings.push(ctx.t_with("groups-would-be-new", [("group", group.id)]));
        }
    }
    Ok(HttpResponse::Ok().content_type("text/plain; charset=utf-8").body(warnings.join("\n")))
}
