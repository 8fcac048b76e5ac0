//! What stands behind the ports: SQL storage, token verification and signing, passwords, mail and SMS, and caches.

pub mod cache;
mod clock;
mod coalescer;
mod compat;
mod gauges;
mod http;
mod json_repair;
mod kinds;
mod low_priority;
pub mod mfa;
mod passwords;
pub mod providers;
pub mod sending;
pub mod sql;
pub mod tokens;
pub mod webhooks;

pub use clock::SystemClock;
#[allow(deprecated, reason = "released paths")]
pub use compat::*;
pub use gauges::Gauges;
#[doc(hidden)]
pub use kinds::web_url;
pub use passwords::Argon2Hasher;
