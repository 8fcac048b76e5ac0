//! Signed requests to the operator's own endpoints.

mod logout;
mod receiver;
mod reply;
mod retry_after;
mod signing;

pub use logout::LogoutReceiver;
pub use receiver::HttpReceiver;
pub use signing::SignedEndpoint;
