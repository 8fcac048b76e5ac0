use anyhow::{Context, Result};
use clap::Args;
use serde_json::json;
use userme_app::parse_search_order;
use userme_domain::Status;
use userme_ports::Search;

use super::list::layout;
use crate::{
    commands::paging::{Layout, Paging},
    service::Service,
};

#[derive(Args)]
pub(crate) struct SearchArguments {
    /// Any part of a name, a phone's last digits, @domain, an id, or the start of a username, email or phone
    text: Option<String>,
    /// DEFAULT, ACTIVE, PENDING or BLOCKED
    #[arg(long)]
    status: Option<Status>,
    #[arg(long)]
    group: Option<String>,
    /// Only administrators
    #[arg(long)]
    administrators: bool,
    /// Only members of support
    #[arg(long)]
    support: bool,
    /// sub, name, created_at or last_login; a - before it descends
    #[arg(long, default_value = "sub", allow_hyphen_values = true)]
    order: String,
    #[command(flatten)]
    paging: Paging,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Args)]
pub(crate) struct GroupsArguments {
    #[command(flatten)]
    paging: Paging,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(super) async fn users(arguments: SearchArguments, service: &dyn Service) -> Result<()> {
    let users = service.search().context("this program's store cannot search")?;
    let mut search = Search::default();
    search.text = arguments.text.unwrap_or_default().trim().to_owned();
    search.status = arguments.status;
    search.group = arguments.group;
    search.only_administrators = arguments.administrators;
    search.only_support = arguments.support;
    (search.order, search.descending) = parse_search_order(&arguments.order)?;
    let fetch = async |cursor: Option<&str>, limit| users.run(search.clone(), cursor, limit).await;
    arguments.paging.print(layout(), arguments.json, fetch).await
}

pub(super) async fn groups(arguments: GroupsArguments, service: &dyn Service) -> Result<()> {
    let layout: Layout<(String, u64), 2> = Layout {
        header: ["GROUP", "MEMBERS"],
        row: |(id, members)| [id.clone(), members.to_string()],
        json: |(id, members)| json!({"id": id, "members": members}),
    };
    let groups = service.groups();
    let fetch = async |cursor: Option<&str>, limit| groups.list(cursor, limit).await;
    arguments.paging.print(layout, arguments.json, fetch).await
}
