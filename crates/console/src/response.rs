//! Turns a template into a response.

use actix_web::{HttpResponse, ResponseError, http::StatusCode};
use askama::Template;

use crate::error::ConsoleError;

pub(crate) type PageResult = Result<HttpResponse, ConsoleError>;

pub(crate) fn render(page: &impl Template) -> PageResult {
    render_with_error(None, page)
}

/// Renders a page that may report an error. The error is logged, and gives the status code.
pub(crate) fn render_with_error(error: Option<&ConsoleError>, page: &impl Template) -> PageResult {
    error.inspect(|error| error.log());
    let status = error.map_or(StatusCode::OK, ConsoleError::status_code);
    Ok(userme_web::html(status, page.render().map_err(ConsoleError::internal)?))
}
