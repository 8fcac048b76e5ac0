use actix_web::{
    HttpResponse,
    http::{
        Method,
        header::{self, HeaderMap, HeaderValue},
    },
};

use crate::error::{ApiError, Kind};

/// Lets pages of the listed origins read every reply, errors too.
#[derive(Clone)]
pub(crate) struct Cors {
    pub(crate) origins: Vec<String>,
}

impl Cors {
    /// The request's origin, if it is listed.
    pub(crate) fn allowed_origin(&self, request: &HeaderMap) -> Option<HeaderValue> {
        if self.origins.is_empty() {
            return None;
        }
        request
            .get(header::ORIGIN)
            .filter(|origin| self.origins.iter().any(|listed| listed == "*" || *origin == listed))
            .cloned()
    }

    /// For a request that costs something even if its reply is never read. Any page can post
    /// `text/plain` without a preflight.
    pub(crate) fn refuse_foreign_page(&self, request: &HeaderMap) -> Result<(), ApiError> {
        let text = |name: &str| request.get(name).map(|value| value.to_str().unwrap_or_default());
        let Some(origin) = text("origin") else { return Ok(()) };
        let is_own = text("sec-fetch-site") == Some("same-origin")
            || origin.split_once("://").is_some_and(|(_, host)| Some(host) == text("host"));
        if is_own || self.allowed_origin(request).is_some() { Ok(()) } else { Err(unlisted()) }
    }

    /// `None` unless the request is a preflight.
    pub(crate) fn preflight(
        &self,
        method: &Method,
        request: &HeaderMap,
    ) -> Option<Result<HttpResponse, ApiError>> {
        if method != Method::OPTIONS || !request.contains_key(header::ACCESS_CONTROL_REQUEST_METHOD)
        {
            return None;
        }
        if self.allowed_origin(request).is_none() {
            return Some(Err(unlisted()));
        }
        let mut response = HttpResponse::NoContent();
        response
            .insert_header((header::ACCESS_CONTROL_ALLOW_METHODS, "GET, POST, PUT, PATCH, DELETE"));
        response.insert_header((header::ACCESS_CONTROL_MAX_AGE, "600"));
        // Any header may be sent: the SDK adds new ones from version to version.
        if let Some(headers) = request.get(header::ACCESS_CONTROL_REQUEST_HEADERS) {
            response.insert_header((header::ACCESS_CONTROL_ALLOW_HEADERS, headers.clone()));
        }
        Some(Ok(response.finish()))
    }

    pub(crate) fn decorate(&self, origin: Option<HeaderValue>, response: &mut HeaderMap) {
        if !self.origins.is_empty() {
            response.insert(header::VARY, HeaderValue::from_static("origin"));
        }
        if let Some(origin) = origin {
            let exposed =
                HeaderValue::from_static("x-request-id, etag, retry-after, www-authenticate");
            response.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, origin);
            response.insert(header::ACCESS_CONTROL_EXPOSE_HEADERS, exposed);
            // Some clients always ask for it. The API reads no cookie of userme's own host, so it grants nothing.
            response
                .insert(header::ACCESS_CONTROL_ALLOW_CREDENTIALS, HeaderValue::from_static("true"));
        }
    }
}

fn unlisted() -> ApiError {
    Kind::PERMISSION_DENIED.because("this origin is not listed in server.cors_origins")
}
