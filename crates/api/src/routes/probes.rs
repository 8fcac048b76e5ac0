//! For load balancers and monitoring.

use actix_web::{HttpResponse, web::Data};
use serde::Serialize;
use utoipa::ToSchema;

use super::Reply;
use crate::{Services, error::ApiError, metrics::Metrics};

const OPEN_METRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

#[derive(Serialize, ToSchema)]
struct Health {
    #[schema(example = "ok")]
    status: &'static str,
}

/// The process lives
#[utoipa::path(get, path = "/healthz", tag = "operations", responses((status = 200, description = "Alive", body = Health)))]
pub(crate) async fn health() -> HttpResponse {
    HttpResponse::Ok().json(Health { status: "ok" })
}

/// The database answers
#[utoipa::path(
    get, path = "/readyz", tag = "operations",
    responses((status = 200, description = "Ready", body = Health), (status = 503, description = "`unavailable`")),
)]
pub(crate) async fn ready(services: Data<Services>) -> Reply {
    services.health.check().await?;
    Ok(health().await)
}

/// Prometheus metrics
///
/// Not here if `server.metrics_listen` gives them an address of their own.
#[utoipa::path(
    get, path = "/metrics", tag = "operations",
    responses((status = 200, description = "OpenMetrics text", body = String, content_type = "application/openmetrics-text")),
)]
pub(crate) async fn metrics(metrics: Data<Metrics>) -> Reply {
    Ok(HttpResponse::Ok()
        .content_type(OPEN_METRICS)
        .body(metrics.render().map_err(ApiError::internal)?))
}
