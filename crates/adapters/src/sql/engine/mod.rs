//! Connections, the pool, errors, and what the two engines say differently. It implements no port.

pub(super) mod connection;
pub(super) mod connector;
pub(super) mod dialect;
pub(super) mod errors;
mod generation;
mod hosts;
pub(super) mod integrity;
pub(super) mod options;
pub(super) mod pool;
pub(super) mod prepared;
mod primary;
pub(super) mod standby;
mod system_roots;
pub(super) mod types;
pub(super) mod url;
