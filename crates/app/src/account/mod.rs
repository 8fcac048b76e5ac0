//! What users do with their own passwords and profiles.

mod error;
mod keyed_semaphore;
mod own_profile;
mod password_check;
mod passwords;

pub use error::AccountError;
pub use own_profile::{OwnChanges, OwnProfile};
pub use password_check::{FailureLimits, Origin, PasswordCheck};
pub use passwords::{Passwords, SUDO_LIFETIME};

#[doc(hidden)]
pub use crate::compat::account::*;
