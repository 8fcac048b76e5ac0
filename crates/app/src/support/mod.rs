//! Support's jobs: why someone cannot sign in, notes, invitations, and changes to many users.

mod lockouts;

pub use lockouts::{Diagnosis, Lock, LockCause, Lockouts};
