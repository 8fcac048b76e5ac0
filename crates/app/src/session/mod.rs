//! Sessions: their tokens, refreshing those, and ending them.

mod devices;
mod grants;
mod last_seen;
mod recent_sign_in;
mod refresh;
mod start;

pub use devices::Devices;
pub use grants::{Grant, Grants, SessionPolicy};
pub use last_seen::LastSeen;
pub(crate) use recent_sign_in::RecentSignIn;
pub use refresh::Refresh;
pub(crate) use start::TokenSessions;
