//! Second factors: adding, checking and removing them.
//!
//! The [`Authenticator`](crate::authn::Authenticator) decides who is challenged, and
//! [`SecondStep`](crate::authn::SecondStep) takes their answer.

mod code_check;
mod dependencies;
mod enrolment;
mod own_factors;
mod passkeys;
mod policy;
mod reset;
mod stored_factors;
mod totp;

pub(crate) use code_check::{CodeCheck, wrong_code_limit};
pub use dependencies::SecondFactors;
pub use enrolment::Enrolled;
pub(crate) use enrolment::{Enrolment, TotpSecret};
pub use own_factors::OwnFactors;
pub(crate) use passkeys::PasskeyCeremonies;
pub use passkeys::{PasskeyAnswer, PasskeyPrompt};
pub use policy::MfaPolicy;
pub use reset::ResetFactors;
pub use totp::TotpSetup;
