//! One-time codes, which prove that someone receives mail or SMS at an address.

mod address_limits;
mod notices;
mod policy;
mod record;
mod send_code;
mod verify_code;

pub(crate) use notices::Notices;
pub use policy::CodePolicy;
pub use send_code::{CodeRequest, Codes};
pub use verify_code::{CODE_LIFETIME, VerificationInput, Verifications};
pub(crate) use verify_code::{VerifiedAddress, invalid_token};
