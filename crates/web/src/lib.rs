//! What server-rendered pages share: cookies, CSRF protection, forms, security headers,
//! translations and base styles. It has no routes, and knows no use case.
//!
//! A crate with pages brings its own templates, and one Fluent file for each [`Language`].

mod cookies;
mod csrf;
mod form;
mod language;
#[cfg(feature = "testing")]
mod message_check;
mod response;
mod second_factors;
mod translations;

pub use cookies::{Cookies, SentCookies, read_cookie};
pub use csrf::{CsrfError, CsrfToken, check_origin};
pub use fluent_bundle::FluentValue;
pub use form::{Form, FormError, MAX_FORM_BYTES};
pub use language::Language;
#[cfg(feature = "testing")]
pub use message_check::check_messages;
pub use response::{FormAction, html, redirect, security_headers};
pub use second_factors::{PASSKEYS_JS, passkey_prompt, qr_svg};
pub use translations::{Catalog, Translator};

/// The styles of every page, light and dark. Serve a crate's own styles after them.
pub const BASE_CSS: &str = include_str!("../assets/base.css");
