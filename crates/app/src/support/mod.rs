//! Support's jobs: why someone cannot sign in, notes, invitations, and changes to many users.

mod bulk;
mod invitations;
mod lockouts;
mod notes;

pub use bulk::{BulkChange, BulkEdit, BulkReport, MAX_BULK_USERS};
pub use invitations::{INVITATION_LIFETIME, Invitations};
pub use lockouts::{Diagnosis, Lock, LockCause, Lockouts};
pub use notes::Notes;

/// The use cases that the commands, the admin API and the console all offer.
#[derive(Clone)]
#[non_exhaustive]
pub struct Support {
    pub lockouts: Lockouts,
    pub notes: Notes,
    /// `None` while no mail is sent.
    invitations: Option<Invitations>,
}

impl Support {
    pub fn new(lockouts: Lockouts, notes: Notes, invitations: Option<Invitations>) -> Self {
        Self { lockouts, notes, invitations }
    }

    pub fn invitations(&self) -> Result<&Invitations, crate::AuthError> {
        self.invitations.as_ref().ok_or(crate::AuthError::Off("an invitation by mail"))
    }
}
