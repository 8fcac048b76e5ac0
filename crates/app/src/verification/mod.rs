//! One-time codes, which prove that someone receives mail or SMS at an address.

mod send_code;
pub(crate) mod verify_code;

pub use send_code::{CodePolicy, CodeRequest, Codes};
pub use verify_code::{CODE_LIFETIME, VerificationInput, Verifications};
