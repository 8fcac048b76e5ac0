//! What stands behind the ports: SQL storage, token verification and signing, passwords, mail and SMS, caches and file formats.

pub mod cache;
mod clock;
mod coalescer;
pub mod formats;
mod gauges;
mod http;
mod kinds;
mod passwords;
pub mod providers;
pub mod sending;
pub mod sql;
pub mod tokens;
pub mod webhooks;

pub use clock::SystemClock;
pub use gauges::Gauges;
#[doc(hidden)]
pub use kinds::web_url;
pub use passwords::Argon2Hasher;
