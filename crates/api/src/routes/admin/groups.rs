use actix_web::{HttpRequest, HttpResponse, web::Data};
use serde::{Deserialize, Serialize};
use userme_domain::Permission;
use utoipa::{IntoParams, ToSchema};

use super::DEFAULT_PAGE_SIZE;
use crate::{Services, caller::permitted, input::form, routes::Reply};

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct GroupQuery {
    /// `next_cursor` of the page before.
    cursor: Option<String>,
    #[param(minimum = 1, maximum = 1000, default = 100)]
    limit: Option<usize>,
    #[serde(rename = "client_id")]
    _client_id: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct GroupSize {
    id: String,
    members: u64,
}

#[derive(Serialize, ToSchema)]
struct GroupPage {
    data: Vec<GroupSize>,
    /// Absent on the last page.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    next_cursor: Option<String>,
}

/// List groups
///
/// A group exists while it has a member. `/admin/v1/users?group=` lists the members.
#[utoipa::path(
    get, path = "/admin/v1/groups", operation_id = "list_groups", tag = "admin", security(("bearer" = [])),
    params(GroupQuery),
    responses((status = 200, description = "One page, by id", body = GroupPage)),
)]
pub(crate) async fn get(request: HttpRequest, services: Data<Services>) -> Reply {
    permitted(&request, &services, Permission::ReadUsers).await?;
    let query: GroupQuery = form("query", request.query_string().as_bytes())?;
    let limit = query.limit.unwrap_or(DEFAULT_PAGE_SIZE);
    let page = services.groups.list(query.cursor.as_deref(), limit).await?;
    let data = page.items.into_iter().map(|(id, members)| GroupSize { id, members }).collect();
    Ok(HttpResponse::Ok().json(GroupPage { data, next_cursor: page.next_cursor }))
}
