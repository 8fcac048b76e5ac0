//! The API page. Its assets are inside the binary.

use std::sync::{Arc, LazyLock};

use actix_web::{HttpResponse, http::header::ContentType, web::Path};

use super::{Reply, no_such_route};
use crate::{error::ApiError, openapi_json};

const ASSETS: [&str; 2] = ["swagger-ui.css", "swagger-ui-bundle.js"];

pub(super) async fn description() -> HttpResponse {
    static DESCRIPTION: LazyLock<String> = LazyLock::new(openapi_json);
    HttpResponse::Ok().content_type(ContentType::json()).body(DESCRIPTION.as_str())
}

pub(super) async fn page() -> HttpResponse {
    page_under("./")
}

/// Links are relative, so that the page works behind a proxy's path prefix.
fn page_under(root: &str) -> HttpResponse {
    HttpResponse::Ok()
        .content_type(ContentType::html())
        .body(include_str!("docs.html").replace("{root}", root))
}

pub(super) async fn asset(file: Path<String>) -> Reply {
    if file.is_empty() {
        return Ok(page_under("../"));
    }
    let name = ASSETS.into_iter().find(|name| *name == *file).ok_or_else(no_such_route)?;
    let asset = utoipa_swagger_ui::serve(name, Arc::default())
        .map_err(ApiError::internal)?
        .ok_or_else(no_such_route)?;
    Ok(HttpResponse::Ok().content_type(asset.content_type).body(asset.bytes.into_owned()))
}
