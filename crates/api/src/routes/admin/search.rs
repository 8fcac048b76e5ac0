use actix_web::{HttpRequest, HttpResponse, web::Data};
use serde::{Deserialize, Serialize};
use userme_app::parse_search_order;
use userme_domain::Permission;
use userme_ports::{Search, Total};
use utoipa::{IntoParams, ToSchema};

use super::DEFAULT_PAGE_SIZE;
use crate::{ApiError, ProfileBody, Services, caller::permitted, input::form, routes::Reply};

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct SearchQuery {
    /// Any part of a name, a phone's last four digits or more, `@domain`, an id, or the start of a username, email or phone.
    q: Option<String>,
    #[param(pattern = "^(DEFAULT|ACTIVE|PENDING|BLOCKED)$")]
    status: Option<String>,
    group: Option<String>,
    /// Only administrators.
    administrators: Option<bool>,
    /// Only members of support.
    support: Option<bool>,
    /// A `-` before it descends.
    #[param(pattern = "^-?(sub|name|created_at|last_login)$", default = "sub")]
    order: Option<String>,
    /// `next_cursor` of the page before.
    cursor: Option<String>,
    #[param(minimum = 1, maximum = 1000, default = 100)]
    limit: Option<usize>,
    #[serde(rename = "client_id")]
    _client_id: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct SearchPage<'a> {
    data: Vec<ProfileBody<'a>>,
    /// How many users match. Unless `total_is_exact`, there are more than this.
    total: u64,
    total_is_exact: bool,
    /// Absent on the last page.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    next_cursor: Option<&'a str>,
}

/// Search users
#[utoipa::path(
    get, path = "/admin/v1/search", operation_id = "search_users", tag = "admin", security(("bearer" = [])),
    params(SearchQuery),
    responses((status = 200, description = "One page", body = SearchPage)),
)]
pub(crate) async fn get(request: HttpRequest, services: Data<Services>) -> Reply {
    permitted(&request, &services, Permission::ReadUsers).await?;
    let users = services.search.as_ref();
    let users = users.ok_or_else(|| ApiError::unimplemented("this store cannot search"))?;
    let query: SearchQuery = form("query", request.query_string().as_bytes())?;
    let mut search = Search::default();
    search.text = query.q.unwrap_or_default().trim().to_owned();
    search.status = query.status.map(|status| status.parse()).transpose()?;
    search.group = query.group;
    search.only_administrators = query.administrators.unwrap_or_default();
    search.only_support = query.support.unwrap_or_default();
    (search.order, search.descending) =
        parse_search_order(query.order.as_deref().unwrap_or("sub"))?;
    let cursor = query.cursor.as_deref().filter(|cursor| !cursor.is_empty());
    let limit = query.limit.unwrap_or(DEFAULT_PAGE_SIZE);
    let (page, total) = users.run_and_count(search, cursor, limit).await?;
    let (total, total_is_exact) = match total {
        Some(Total::Exactly(count)) => (count, true),
        Some(Total::MoreThan(count)) => (count, false),
        _ => (page.items.len() as u64, cursor.is_none() && page.next_cursor.is_none()),
    };
    let data = page.items.iter().map(ProfileBody::from).collect();
    let next_cursor = page.next_cursor.as_deref();
    Ok(HttpResponse::Ok().json(SearchPage { data, total, total_is_exact, next_cursor }))
}
