//! Support's jobs: why someone cannot sign in, notes, invitations, and changes to many users.

mod bulk;
mod lockouts;
mod notes;

pub use bulk::{BulkChange, BulkEdit, BulkReport, MAX_BULK_USERS};
pub use lockouts::{Diagnosis, Lock, LockCause, Lockouts};
pub use notes::Notes;
