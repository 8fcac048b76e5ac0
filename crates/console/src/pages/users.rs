use actix_web::HttpRequest;
use askama::Template;
use userme_app::{Page, parse_search_order, support::MAX_BULK_USERS};
use userme_domain::{Invalid, Status, Sub, User};
use userme_ports::{Search, Total};
use userme_web::Form;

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
    total: Option<Total>,
    locked: Vec<Sub>,
    statuses: [Status; 4],
    group_ids: Vec<String>,
    /// The list is of pending users, and the login check lets them in all the same.
    passes_pending: bool,
}

impl Users {
    fn total_text(&self) -> String {
        match self.total {
            Some(Total::Exactly(1)) => self.ctx.t("users-total-one"),
            Some(Total::Exactly(count)) => {
                self.ctx.t_with("users-total", [("count", self.ctx.number(count))])
            }
            Some(Total::MoreThan(count)) => {
                self.ctx.t_with("users-total-more", [("count", self.ctx.number(count))])
            }
            _ => String::new(),
        }
    }

    /// The number of all matches, if they are more than this page has and can be changed at once.
    fn selectable(&self) -> Option<String> {
        let Some(Total::Exactly(count)) = self.total else { return None };
        (self.page.items.len() + 1..=MAX_BULK_USERS)
            .contains(&(count as usize))
            .then(|| self.ctx.number(count))
    }

    fn orders(&self) -> [(&'static str, String); 7] {
        [
            ("sub", self.ctx.t("order-id")),
            ("name", self.ctx.t("order-name")),
            ("-name", self.ctx.t("order-name-descending")),
            ("-created_at", self.ctx.t("order-newest")),
            ("created_at", self.ctx.t("order-oldest")),
            ("-last_login", self.ctx.t("order-latest-sign-in")),
            ("last_login", self.ctx.t("order-earliest-sign-in")),
        ]
    }

    fn is_locked(&self, user: &User) -> bool {
        self.locked.contains(&user.profile.sub)
    }
}

pub(super) fn search_of(query: &Form) -> Result<Search, Invalid> {
    let mut search = Search::default();
    search.text = query.get("q").trim().to_owned();
    search.status = query.non_blank("status").map(str::parse).transpose()?;
    search.group = query.non_blank("group").map(str::to_owned);
    search.only_administrators = query.has("administrators");
    search.only_support = query.has("support");
    (search.order, search.descending) =
        parse_search_order(query.non_blank("order").unwrap_or("sub"))?;
    Ok(search)
}

pub(super) async fn page(request: HttpRequest, staff: StaffSession) -> PageResult {
    let console = &staff.console;
    let ctx = staff.context(&request);
    let search = search_of(&ctx.query)?;
    let passes_pending = console.admits_pending && search.status == Some(Status::Pending);
    let (page, total) =
        console.search.run_and_count(search, ctx.query.non_blank("after"), PAGE_SIZE).await?;
    render(&Users {
        ctx,
        total,
        locked: console.support.lockouts.locked_among(&page.items).await?,
        page,
        statuses: [Status::Active, Status::Pending, Status::Blocked, Status::Default],
        group_ids: console.groups.suggestions().await?,
        passes_pending,
    })
}
