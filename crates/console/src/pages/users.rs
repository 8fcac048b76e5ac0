use actix_web::HttpRequest;
use askama::Template;
use userme_app::Page;
use userme_domain::{Status, User};
use userme_ports::Search;

use crate::{
    context::PageContext,
    response::{PageResult, render},
    session::StaffSession,
};

const PAGE_SIZE: usize = 25;

#[derive(Template)]
#[template(path = "users.html")]
struct Users {
    ctx: PageContext,
    page: Page<User>,
    statuses: [Status; 4],
}

pub(super) async fn page(request: HttpRequest, admin: StaffSession) -> PageResult {
    let ctx = admin.context(&request);
    let mut search = Search::default();
    search.text = ctx.query.get("q").trim().to_owned();
    search.status = ctx.query.non_blank("status").map(str::parse).transpose()?;
    search.group = ctx.query.non_blank("group").map(str::to_owned);
    search.only_administrators = ctx.query.has("administrators");
    let page = admin.console.search.run(search, ctx.query.non_blank("after"), PAGE_SIZE).await?;
    render(&Users {
        ctx,
        page,
        statuses: [Status::Active, Status::Pending, Status::Blocked, Status::Default],
    })
}
