//! Pages, redirects, and the security headers of both.

use actix_web::{
    HttpResponse,
    http::{StatusCode, header},
    middleware::DefaultHeaders,
};

pub fn html(status: StatusCode, page: String) -> HttpResponse {
    HttpResponse::build(status).content_type("text/html; charset=utf-8").body(page)
}

/// A 303, so that the browser follows it with a GET even after a form.
pub fn redirect(location: &str) -> HttpResponse {
    HttpResponse::SeeOther().insert_header((header::LOCATION, location)).finish()
}

/// Middleware for a scope of pages. A header that a response has already set is left alone.
pub fn security_headers() -> DefaultHeaders {
    DefaultHeaders::new()
        .add((header::CONTENT_SECURITY_POLICY, content_security_policy(&[])))
        .add((header::X_CONTENT_TYPE_OPTIONS, "nosniff"))
        .add((header::REFERRER_POLICY, "same-origin"))
}

/// Forbids framing, inline scripts and styles, and loading from elsewhere.
///
/// Chromium applies `form-action` to the redirect that follows a form, so a page whose form ends
/// at another site names it in `form_origins`. Take these from the settings, never from a request.
pub fn content_security_policy(form_origins: &[&str]) -> String {
    let form_action = [&["'self'"], form_origins].concat().join(" ");
    format!(
        "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; \
         connect-src 'self'; form-action {form_action}; frame-ancestors 'none'; base-uri 'none'"
    )
}
