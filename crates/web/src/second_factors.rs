//! What a page needs to show a QR code, and to ask for a passkey.

use actix_web::HttpResponse;
use qrcode::{QrCode, render::svg::Color};

/// Drives each `form[data-passkey]`. The script says what it posts.
pub const PASSKEYS_JS: &str = include_str!("../assets/passkeys.js");

/// An `<svg>` element, black on white. It is empty if no QR code can hold `text`.
pub fn qr_svg(text: &str) -> String {
    let Ok(code) = QrCode::new(text) else { return String::new() };
    let document = code.render::<Color>().module_dimensions(5, 5).build();
    // An XML declaration has no place in a page.
    document[document.find("<svg").unwrap_or(0)..].to_owned()
}

/// The reply to the script's first request. `ceremony` is URL-safe, and `options` is JSON.
pub fn passkey_prompt(ceremony: &str, options: &str) -> HttpResponse {
    let json = format!(r#"{{"ceremony":"{ceremony}","publicKey":{options}}}"#);
    HttpResponse::Ok().content_type("application/json").body(json)
}
