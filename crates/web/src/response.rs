//! Pages, redirects, and the security headers of both.

use actix_web::{
    HttpResponse,
    http::{StatusCode, header},
    middleware::DefaultHeaders,
};

/// Forbids framing, inline scripts and styles, and loading from elsewhere.
const POLICY: &str = "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; \
    connect-src 'self'; frame-ancestors 'none'; base-uri 'none'";

/// Where a form may take the browser, counting every redirect that follows it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum FormAction {
    SameOrigin,
    /// For forms that end at an app or a provider. Chromium applies `form-action` to each redirect,
    /// also to those that the app makes in turn, so no list of origins could be complete.
    Anywhere,
}

pub fn html(status: StatusCode, page: String) -> HttpResponse {
    HttpResponse::build(status).content_type("text/html; charset=utf-8").body(page)
}

/// A 303, so that the browser follows it with a GET even after a form.
pub fn redirect(location: &str) -> HttpResponse {
    HttpResponse::SeeOther().insert_header((header::LOCATION, location)).finish()
}

/// Middleware for a scope of pages. A header that a response has already set is left alone.
pub fn security_headers(form_action: FormAction) -> DefaultHeaders {
    let policy = match form_action {
        FormAction::SameOrigin => format!("{POLICY}; form-action 'self'"),
        FormAction::Anywhere => POLICY.to_owned(),
    };
    DefaultHeaders::new()
        .add((header::CONTENT_SECURITY_POLICY, policy))
        .add((header::X_FRAME_OPTIONS, "DENY"))
        .add((header::X_CONTENT_TYPE_OPTIONS, "nosniff"))
        .add((header::REFERRER_POLICY, "same-origin"))
}
