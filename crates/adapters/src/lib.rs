//! What stands behind the ports: SQL storage, token verification and signing, caches and file formats.

pub mod cache;
mod clock;
pub mod formats;
mod rounds;
pub mod sql;
pub mod tokens;

pub use clock::SystemClock;
