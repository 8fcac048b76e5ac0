//! The stylesheet, the script and the logo.

use actix_web::{HttpResponse, http::header, web::Data};
use userme_web::{BASE_CSS, PASSKEYS_JS};

use crate::{brand::Brand, services::Pages};

const CACHED: (header::HeaderName, &str) = (header::CACHE_CONTROL, "public, max-age=300");
/// An SVG keeps its own styles, but runs no script even when it is opened as a page.
const LOGO_POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox";

pub(crate) async fn stylesheet(pages: Data<Pages>) -> HttpResponse {
    stylesheet_of(&pages.brand)
}

pub(crate) fn stylesheet_of(brand: &Brand) -> HttpResponse {
    let css = [BASE_CSS, include_str!("../assets/pages.css"), &brand.css()].concat();
    HttpResponse::Ok().content_type("text/css; charset=utf-8").insert_header(CACHED).body(css)
}

pub(crate) async fn passkeys() -> HttpResponse {
    HttpResponse::Ok()
        .content_type("text/javascript; charset=utf-8")
        .insert_header(CACHED)
        .body(PASSKEYS_JS)
}

pub(crate) async fn logo(pages: Data<Pages>) -> HttpResponse {
    logo_of(&pages.brand)
}

pub(crate) fn logo_of(brand: &Brand) -> HttpResponse {
    let logo = &brand.logo;
    HttpResponse::Ok()
        .content_type(logo.content_type)
        .insert_header(CACHED)
        .insert_header((header::CONTENT_SECURITY_POLICY, LOGO_POLICY))
        .body(logo.bytes.clone())
}
