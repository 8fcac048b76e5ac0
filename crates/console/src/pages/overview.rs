use actix_web::HttpRequest;
use askama::Template;
use chrono::NaiveDate;
use userme_domain::Status;
use userme_ports::Backlog;

use crate::{
    chart::Chart,
    context::PageContext,
    response::{PageResult, render},
    session::StaffSession,
};

const DAYS: i32 = 30;

#[derive(Template)]
#[template(path = "overview.html")]
struct Overview<'a> {
    ctx: PageContext,
    total: u64,
    passes_pending: bool,
    statuses: Vec<(Status, u64)>,
    charts: [Chart; 3],
    days: Vec<(NaiveDate, [i64; 3])>,
    webhooks: Vec<(&'a str, Backlog)>,
}

pub(super) async fn page(request: HttpRequest, admin: StaffSession) -> PageResult {
    let console = &admin.console;
    let ctx = admin.context(&request);
    let census = console.search.census().await?;
    let count =
        |wanted| census.iter().find(|(status, _)| *status == wanted).map_or(0, |(_, count)| *count);
    let statuses = [Status::Active, Status::Pending, Status::Blocked, Status::Default]
        .map(|status| (status, count(status)));
    let statuses = statuses
        .into_iter()
        .filter(|(status, count)| *status != Status::Default || *count > 0)
        .collect();

    let days = console.history.by_day(DAYS).await?;
    let series = |place: usize| days.iter().map(|(day, counts)| (*day, counts[place])).collect();
    let charts = [
        Chart::new(ctx.t("overview-sign-ups"), "good", series(0)),
        Chart::new(ctx.t("overview-sign-ins"), "plain", series(1)),
        Chart::new(ctx.t("overview-failed-sign-ins"), "bad", series(2)),
    ];
    let mut webhooks = Vec::new();
    for webhook in &console.webhooks {
        webhooks.push((webhook.name(), webhook.backlog().await?));
    }
    render(&Overview {
        ctx,
        total: census.iter().map(|(_, count)| count).sum(),
        passes_pending: console.admits_pending && count(Status::Pending) > 0,
        statuses,
        charts,
        days,
        webhooks,
    })
}
