//! Turns a template into a response.

use actix_web::{HttpResponse, ResponseError, http::StatusCode};
use askama::Template;

use crate::fault::Fault;

pub(crate) type Reply = Result<HttpResponse, Fault>;

pub(crate) fn show(page: &impl Template) -> Reply {
    show_form(None, page)
}

/// Renders a page that may report an error. The error is logged, and gives the status code.
pub(crate) fn show_form(fault: Option<&Fault>, page: &impl Template) -> Reply {
    fault.inspect(|fault| fault.log());
    let status = fault.map_or(StatusCode::OK, Fault::status_code);
    Ok(userme_web::html(status, page.render().map_err(Fault::internal)?))
}
