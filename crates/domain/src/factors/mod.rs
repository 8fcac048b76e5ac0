//! Second factors: authenticator apps, passkeys and recovery codes.

mod factor;
mod recovery_codes;
mod state;
mod totp;

pub use factor::{Factor, FactorKind, PASSKEY, Passkey, RECOVERY_CODE, TOTP};
pub use recovery_codes::RecoveryCodes;
pub use state::Factors;
pub use totp::{SealedSecret, Totp, TotpAlgorithm, TotpKey, TotpParameters};
