//! Signing in.

mod authenticator;
mod console_session;
mod dependencies;
mod methods;

pub(crate) use authenticator::Authenticator;
pub use console_session::CONSOLE_LINK_LIFETIME;
pub use dependencies::Dependencies;
pub use methods::*;
