//! One-time codes, which prove that someone receives mail or SMS at an address.

mod record;
mod send_code;
mod verify_code;

pub use send_code::{CodePolicy, CodeRequest, Codes};
pub use verify_code::{CODE_LIFETIME, VerificationInput, Verifications};
pub(crate) use verify_code::{VerifiedAddress, invalid_token};
