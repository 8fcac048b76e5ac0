//! Signing in.

mod dependencies;
mod error;
mod methods;
mod session_start;

pub use dependencies::{Dependencies, RequestContext};
pub use error::AuthError;
pub use methods::*;
pub(crate) use session_start::SessionStart;
