use actix_web::HttpRequest;
use askama::Template;
use userme_app::Page;
use userme_domain::{Status, User};
use userme_ports::Search;

use crate::{
    admin::Admin,
    frame::Frame,
    response::{Reply, show},
};

const PAGE_SIZE: usize = 25;

#[derive(Template)]
#[template(path = "users.html")]
struct Users {
    t: Frame,
    page: Page<User>,
    statuses: [Status; 4],
}

pub(super) async fn page(request: HttpRequest, admin: Admin) -> Reply {
    let t = admin.frame(&request);
    let mut search = Search::default();
    search.text = t.query.get("q").trim().to_owned();
    search.status = t.query.non_blank("status").map(str::parse).transpose()?;
    search.group = t.query.non_blank("group").map(str::to_owned);
    search.only_administrators = t.query.has("administrators");
    let page = admin.console.search.run(search, t.query.non_blank("after"), PAGE_SIZE).await?;
    show(&Users {
        t,
        page,
        statuses: [Status::Active, Status::Pending, Status::Blocked, Status::Default],
    })
}
