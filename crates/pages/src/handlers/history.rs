//! The user's sign-ins.

use askama::Template;
use userme_app::Page;
use userme_ports::SignInRecord;

use crate::{
    request::{PageRequest, PageResult},
    signed_in::SignedIn,
};

const PAGE_SIZE: usize = 25;

#[derive(Template)]
#[template(path = "history.html")]
struct HistoryPage<'a> {
    ctx: &'a PageRequest,
    sign_ins: Page<(i64, SignInRecord)>,
}

pub(super) async fn page(me: SignedIn) -> PageResult {
    let ctx = &me.ctx;
    let sub = &me.caller().user.profile.sub;
    let sign_ins = ctx.pages.history.list(sub, ctx.query.non_blank("before"), PAGE_SIZE).await?;
    ctx.render(&HistoryPage { ctx, sign_ins })
}
