use actix_web::{HttpRequest, HttpResponse, web::Data};
use serde::{Deserialize, Serialize};
use userme_domain::{Email, Invalid, Permission, Phone};
use userme_ports::{UserFilter, UserOrder};
use utoipa::{IntoParams, ToSchema};

use super::DEFAULT_PAGE_SIZE;
use crate::{ProfileBody, Services, caller::permitted, input::form, routes::Reply};

/// An unknown parameter is refused: a mistyped filter would otherwise match everyone.
#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct ListQuery {
    #[param(pattern = "^(DEFAULT|ACTIVE|PENDING|BLOCKED)$")]
    status: Option<String>,
    group: Option<String>,
    #[serde(rename = "type")]
    #[param(pattern = "^(internal|external)$")]
    user_type: Option<String>,
    /// Matches `main_dep` or `meta.department`.
    department: Option<String>,
    username: Option<String>,
    /// In any letter case.
    email: Option<String>,
    /// In any common spelling.
    #[serde(alias = "phone")]
    phone_number: Option<String>,
    /// `sub`, the default, or `sort`.
    #[param(pattern = "^(sub|sort)$")]
    order: Option<String>,
    /// `next_cursor` of the page before.
    cursor: Option<String>,
    #[param(minimum = 1, maximum = 1000, default = 100)]
    limit: Option<usize>,
    #[serde(rename = "client_id")]
    _client_id: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct UserPage<'a> {
    data: Vec<ProfileBody<'a>>,
    /// Absent on the last page.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    next_cursor: Option<&'a str>,
}

/// List users
///
/// Every filter is exact, and all must hold.
#[utoipa::path(
    get, path = "/admin/v1/users", operation_id = "list_users", tag = "admin", security(("bearer" = [])),
    params(ListQuery),
    responses((status = 200, description = "One page", body = UserPage)),
)]
pub(crate) async fn get(request: HttpRequest, services: Data<Services>) -> Reply {
    permitted(&request, &services, Permission::ReadUsers).await?;
    let query: ListQuery = form("query", request.query_string().as_bytes())?;
    let mut filter = UserFilter::default();
    filter.status = query.status.map(|status| status.parse()).transpose()?;
    filter.user_type = query.user_type.map(|kind| kind.parse()).transpose()?;
    filter.email = query.email.as_deref().map(Email::parse).transpose()?;
    // A `+` that was not escaped arrives as a space.
    let phone = query
        .phone_number
        .map(|phone| phone.strip_prefix(' ').map_or(phone.clone(), |digits| format!("+{digits}")));
    filter.phone_number = phone.map(|phone| Phone::parse(&phone, services.region)).transpose()?;
    (filter.group, filter.department, filter.username) =
        (query.group, query.department, query.username);
    let order = match query.order.as_deref() {
        None | Some("sub") => UserOrder::Sub,
        Some("sort") => UserOrder::Sort,
        Some(_) => return Err(Invalid::new("order", "must be sub or sort").into()),
    };
    let cursor = query.cursor.as_deref().filter(|cursor| !cursor.is_empty());
    let page =
        services.find.list(filter, order, cursor, query.limit.unwrap_or(DEFAULT_PAGE_SIZE)).await?;
    let data = page.items.iter().map(ProfileBody::from).collect();
    Ok(HttpResponse::Ok().json(UserPage { data, next_cursor: page.next_cursor.as_deref() }))
}
