//! What support needs on a user's page: why they cannot sign in, and the notes on them.

use userme_app::support::Diagnosis;
use userme_domain::{Note, Status, User};

use crate::{
    error::ConsoleError,
    names::{Names, id_in},
    session::StaffSession,
};

pub(crate) struct SupportView {
    pub(crate) diagnosis: Diagnosis,
    /// `None` if they are not for this reader.
    pub(crate) notes: Option<Vec<(i64, Note)>>,
    pub(crate) block_reason: Option<Note>,
    pub(crate) authors: Names,
    /// Whether the reader may do anything to this user.
    pub(crate) is_in_reach: bool,
    pub(crate) can_invite: bool,
    /// The user is pending, and the login check lets them in all the same.
    pub(crate) passes_as_pending: bool,
}

impl SupportView {
    pub(crate) async fn load(staff: &StaffSession, user: &User) -> Result<Self, ConsoleError> {
        let support = &staff.console.support;
        let actor = staff.actor();
        let notes = support.notes.list(&actor, user).await?;
        let listed = notes.as_deref().unwrap_or_default();
        let authors = listed.iter().filter_map(|(_, note)| id_in(&note.author)).collect();
        let status = user.profile.status;
        Ok(Self {
            diagnosis: support.lockouts.diagnose(user).await?,
            block_reason: support.notes.block_reason(user, listed).await?,
            authors: Names::load(&staff.console, authors).await?,
            notes,
            is_in_reach: actor.may_act_on(user),
            can_invite: support.invitations().is_ok()
                && user.profile.email.is_some()
                && status != Status::Blocked,
            passes_as_pending: status == Status::Pending && staff.console.admits_pending,
        })
    }
}
