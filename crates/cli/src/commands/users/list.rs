use anyhow::Result;
use clap::{Args, ValueEnum};
use serde_json::json;
use userme_api::ProfileBody;
use userme_domain::{Email, Phone, Profile, Status, User, UserType, excerpt};
use userme_ports::{UserFilter, UserOrder};

use crate::{
    commands::paging::{Layout, Paging},
    service::Service,
};

#[derive(Args)]
pub(crate) struct ListArguments {
    /// DEFAULT, ACTIVE, PENDING or BLOCKED
    #[arg(long)]
    status: Option<Status>,
    #[arg(long)]
    group: Option<String>,
    /// internal or external
    #[arg(long = "type", value_name = "TYPE")]
    user_type: Option<UserType>,
    /// Matches main_dep or meta.department
    #[arg(long)]
    department: Option<String>,
    #[arg(long)]
    username: Option<String>,
    #[arg(long, value_parser = Email::parse)]
    email: Option<Email>,
    #[arg(long)]
    phone: Option<String>,
    /// The field to order by
    #[arg(long, default_value = "sub")]
    order: Order,
    #[command(flatten)]
    paging: Paging,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Order {
    Sub,
    Sort,
}

pub(super) async fn run(arguments: ListArguments, service: &dyn Service) -> Result<()> {
    let mut filter = UserFilter::default();
    (filter.status, filter.user_type, filter.email) =
        (arguments.status, arguments.user_type, arguments.email);
    (filter.group, filter.department, filter.username) =
        (arguments.group, arguments.department, arguments.username);
    filter.phone_number = arguments
        .phone
        .map(|phone| Phone::parse(&phone, service.settings().phone_region))
        .transpose()?;
    let order = match arguments.order {
        Order::Sub => UserOrder::Sub,
        Order::Sort => UserOrder::Sort,
    };
    let find = service.find();
    arguments
        .paging
        .print(layout(), arguments.json, async |cursor, limit| {
            find.list(filter.clone(), order, cursor, limit).await
        })
        .await
}

pub(super) fn layout() -> Layout<User, 7> {
    let header = ["SUB", "USERNAME", "NAME", "EMAIL", "PHONE", "STATUS", "GROUPS"];
    Layout { header, row, json: |user| json!(ProfileBody::from(user)) }
}

fn row(User { profile, .. }: &User) -> [String; 7] {
    fn cell(value: &Option<impl ToString>) -> String {
        value.as_ref().map_or("-".into(), |value| excerpt(&value.to_string()))
    }
    let Profile { sub, username, name, email, phone_number, status, .. } = profile;
    [
        sub.to_string(),
        cell(username),
        cell(name),
        cell(email),
        cell(phone_number),
        status.to_string(),
        excerpt(&groups(profile)),
    ]
}

pub(super) fn groups(profile: &Profile) -> String {
    profile.groups.iter().map(|group| group.id.as_str()).collect::<Vec<_>>().join(", ")
}
