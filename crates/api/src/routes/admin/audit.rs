use actix_web::{HttpRequest, HttpResponse, web::Data};
use serde::{Deserialize, Serialize};
use userme_domain::{Permission, Sub};
use utoipa::{IntoParams, ToSchema};

use super::DEFAULT_PAGE_SIZE;
use crate::{AuditBody, Services, caller::permitted, input::form, routes::Reply};

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct AuditQuery {
    /// Only the changes to this user, who may have been deleted since.
    sub: Option<String>,
    /// `next_cursor` of the page before.
    cursor: Option<String>,
    #[param(minimum = 1, maximum = 1000, default = 100)]
    limit: Option<usize>,
    #[serde(rename = "client_id")]
    _client_id: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct AuditPage<'a> {
    data: Vec<AuditBody<'a>>,
    /// Absent on the last page.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    next_cursor: Option<&'a str>,
}

/// Read the audit trail
#[utoipa::path(
    get, path = "/admin/v1/audit", operation_id = "list_audit", tag = "admin", security(("bearer" = [])),
    params(AuditQuery),
    responses((status = 200, description = "One page, newest first", body = AuditPage)),
)]
pub(crate) async fn get(request: HttpRequest, services: Data<Services>) -> Reply {
    permitted(&request, &services, Permission::ReadAudit).await?;
    let query: AuditQuery = form("query", request.query_string().as_bytes())?;
    let sub = query.sub.as_deref().map(Sub::parse).transpose()?;
    let cursor = query.cursor.as_deref().filter(|cursor| !cursor.is_empty());
    let page = services.audit.list(sub, cursor, query.limit.unwrap_or(DEFAULT_PAGE_SIZE)).await?;
    let data = page.items.iter().map(|record| AuditBody::from(&record.entry)).collect();
    Ok(HttpResponse::Ok().json(AuditPage { data, next_cursor: page.next_cursor.as_deref() }))
}
