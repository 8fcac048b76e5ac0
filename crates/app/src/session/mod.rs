//! A session after its sign-in: its tokens, their refresh, and its end.

mod devices;
pub(crate) mod grants;
mod last_seen;
mod recent_sign_in;
mod refresh;

pub use devices::Devices;
pub use grants::{Grant, Grants, SessionPolicy};
pub use last_seen::LastSeen;
pub(crate) use recent_sign_in::RecentSignIn;
pub use refresh::Refresh;
