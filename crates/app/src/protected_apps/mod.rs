//! Apps behind a proxy, which know nothing of sign-in. Each host has a cookie of its own.
//!
//! The cookie is a signed token for that one app, and names the browser session that it came from.
//! So [`CookieCheck`] is the login check, on the same caches, and the cookie ends with that session.
//! [`EnterApp`] takes it from userme's host to the app's, by a code that works once.

mod app;
mod cookie_check;
mod enter;

pub use app::ProtectedApp;
pub use cookie_check::{CookieCheck, Verdict};
pub use enter::{EnterApp, Entry};
