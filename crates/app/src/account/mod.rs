//! What users do with their own passwords and profiles.

mod common_passwords;
mod error;
mod keyed_semaphore;
mod own_profile;
mod password_check;
mod passwords;
mod sudo;

pub use common_passwords::is_common_password;
pub use error::AccountError;
pub use own_profile::{OwnChanges, OwnProfile};
pub use password_check::{FailureLimits, PasswordCheck};
pub use passwords::Passwords;
pub use sudo::SUDO_LIFETIME;
pub(crate) use sudo::{SudoGrant, SudoTokens};

#[doc(hidden)]
pub use crate::compat::account::*;
