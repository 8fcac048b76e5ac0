//! One change to many users. The confirmation carries their ids, so exactly those whom it counted are changed.

use actix_web::{HttpRequest, web::Payload};
use askama::Template;
use userme_app::support::{BulkChange, BulkReport, MAX_BULK_USERS};
use userme_domain::{Group, Invalid, Sub};
use userme_web::{Form, redirect};

use super::users::search_of;
use crate::{
    context::PageContext,
    error::ConsoleError,
    names::Names,
    response::{PageResult, render},
    session::AdminSession,
};

/// How many users a confirmation names.
const NAMED: usize = 10;

#[derive(Template)]
#[template(path = "bulk_confirm.html")]
struct Confirmation<'a> {
    ctx: PageContext,
    posted: &'a Form,
    back: String,
    change: BulkChange,
    subs: Vec<Sub>,
    names: Names,
    makes_group: bool,
    leaves_out_self: bool,
}

impl Confirmation<'_> {
    fn question(&self) -> String {
        let (ctx, count) = (&self.ctx, self.ctx.t_with("bulk-users", [("count", self.subs.len())]));
        match &self.change {
            BulkChange::Block(_) => ctx.t_with("bulk-ask-block", [("users", count)]),
            BulkChange::Unblock => ctx.t_with("bulk-ask-unblock", [("users", count)]),
            BulkChange::JoinGroup(group) => {
                ctx.t_with("bulk-ask-join", [("users", count), ("group", group.id.clone())])
            }
            BulkChange::LeaveGroup(group) => {
                ctx.t_with("bulk-ask-leave", [("users", count), ("group", group.id.clone())])
            }
            _ => ctx.t_with("bulk-ask-sign-out", [("users", count)]),
        }
    }
}

#[derive(Template)]
#[template(path = "bulk_done.html")]
struct Outcome {
    ctx: PageContext,
    back: String,
    done: usize,
    failed: Vec<(Sub, ConsoleError)>,
}

impl Outcome {
    fn heading(&self) -> String {
        let users = self.ctx.t_with("bulk-users", [("count", self.done)]);
        self.ctx.t_with("bulk-done", [("users", users)])
    }
}

/// A selection exists only in its form, so a change of language starts over.
pub(super) async fn page(_: AdminSession) -> PageResult {
    Ok(redirect("/console/users"))
}

pub(super) async fn submit(request: HttpRequest, admin: AdminSession, body: Payload) -> PageResult {
    let posted = admin.read_form(body).await?;
    let console = &admin.console;
    let ctx = admin.context(&request);
    let query = Form::parse(posted.get("search").trim_start_matches('?').as_bytes());
    let mut back = form_urlencoded::Serializer::new(String::new());
    let back = format!("/console/users?{}", back.extend_pairs(query.pairs()).finish());
    let change = change_of(&posted)?;
    let selected = selection(&admin, &posted, &query).await?;
    if posted.has("confirmed") {
        let BulkReport { done, failed, .. } =
            console.bulk.run(&admin.actor(), &change, selected).await?;
        let failed = failed.into_iter().map(|(sub, error)| (sub, error.into())).collect();
        return render(&Outcome { ctx, back, done, failed });
    }
    let has_self = selected.contains(&admin.sub);
    let subs = console.bulk.plan(&admin.actor(), &change, selected)?;
    render(&Confirmation {
        ctx,
        posted: &posted,
        back,
        names: Names::load(console, subs.iter().take(NAMED).map(Sub::as_str).collect()).await?,
        makes_group: match &change {
            BulkChange::JoinGroup(group) => console.groups.is_new(group).await?,
            _ => false,
        },
        leaves_out_self: has_self && !subs.contains(&admin.sub),
        change,
        subs,
    })
}

fn change_of(posted: &Form) -> Result<BulkChange, Invalid> {
    let group = || Group::parse(posted.get("group").trim());
    Ok(match posted.get("change") {
        "block" => BulkChange::Block(posted.get("reason").to_owned()),
        "unblock" => BulkChange::Unblock,
        "sign-out" => BulkChange::SignOut,
        "join" => BulkChange::JoinGroup(group()?),
        "leave" => BulkChange::LeaveGroup(group()?),
        _ => return Err(Invalid::new("action", "is not known")),
    })
}

/// The users who were ticked, or all who match the search.
async fn selection(
    admin: &AdminSession,
    posted: &Form,
    query: &Form,
) -> Result<Vec<Sub>, ConsoleError> {
    if !posted.has("all") || posted.has("confirmed") {
        let ticked = posted.pairs().filter(|(name, _)| *name == "sub");
        return Ok(ticked.map(|(_, sub)| Sub::parse(sub)).collect::<Result<_, _>>()?);
    }
    let page = admin.console.search.run(search_of(query)?, None, MAX_BULK_USERS).await?;
    if page.next_cursor.is_some() {
        return Err(
            Invalid::new("selection", format!("has more than {MAX_BULK_USERS} entries")).into()
        );
    }
    Ok(page.items.into_iter().map(|user| user.profile.sub).collect())
}
