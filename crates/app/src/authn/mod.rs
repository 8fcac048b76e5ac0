//! Signing in. Each method proves who someone is, and then calls the one [`Authenticator`].
//!
//! To add a method, give it a file in `methods/` and a route. One in another crate needs only the route.

mod authenticated;
mod authenticator;
mod challenge;
mod console_session;
mod deferred;
mod dependencies;
mod methods;
mod outcome;
mod second_step;

pub use authenticated::Authenticated;
pub use authenticator::Authenticator;
pub use console_session::CONSOLE_LINK_LIFETIME;
pub(crate) use deferred::{AddressChange, NewPassword};
pub use dependencies::Dependencies;
pub use methods::*;
pub use outcome::{Challenge, Outcome, Target};
pub use second_step::{Answer, Answered, Question, SecondStep};
