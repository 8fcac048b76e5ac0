use std::sync::Arc;

use userme_domain::{Action, Actor, AuditEntry, Invalid, Note, Permission, Status, User};
use userme_ports::{Clock, NoteStore};

use crate::{AuditTrail, EditRequest, EditUsers, UserError, require_permission};

/// For one user. The reason for a block is taken beyond it, so that notes never stand in a block's way.
const MAX_NOTES: usize = 200;
const MAX_LISTED: usize = 1000;
/// How far back the audit trail is read for a user's last change of status.
const RECENT_CHANGES: usize = 100;

/// Private notes on users, and the reasons for their blocks.
#[derive(Clone)]
pub struct Notes {
    store: Option<Arc<dyn NoteStore>>,
    edit: EditUsers,
    audit: AuditTrail,
    clock: Arc<dyn Clock>,
}

impl Notes {
    /// Without a `store` it refuses notes, and blocks only without a reason.
    pub fn new(store: Option<Arc<dyn NoteStore>>, edit: EditUsers, audit: AuditTrail) -> Self {
        let (.., clock) = edit.ports();
        Self { store, edit, audit, clock }
    }

    /// Newest first, each with its number. `None` if they are not for this reader: no one reads
    /// their own, and only administrators read those on staff.
    pub async fn list(
        &self,
        reader: &Actor,
        user: &User,
    ) -> Result<Option<Vec<(i64, Note)>>, UserError> {
        require_permission(reader, Permission::ReadUsers)?;
        let sub = &user.profile.sub;
        let is_own = matches!(reader, Actor::SignedIn(authority) if authority.sub() == sub);
        Ok(match &self.store {
            _ if is_own || !reader.may_act_on(user) => None,
            Some(store) => Some(store.notes_of(sub, MAX_LISTED).await?),
            None => Some(Vec::new()),
        })
    }

    /// Of a user's `notes`, the reason for the block that holds now, and not for an earlier one.
    pub async fn block_reason(
        &self,
        user: &User,
        notes: &[(i64, Note)],
    ) -> Result<Option<Note>, UserError> {
        let newest = notes.iter().map(|(_, note)| note).find(|note| note.is_block_reason);
        let Some(reason) = newest.filter(|_| user.profile.status == Status::Blocked) else {
            return Ok(None);
        };
        let changes = self.audit.list(Some(reason.sub.clone()), None, RECENT_CHANGES).await?.items;
        let is_later_block = |entry: &AuditEntry| {
            entry.at > reason.at && entry.fields.iter().any(|field| field == "status")
        };
        Ok((!changes.iter().any(|change| is_later_block(&change.entry))).then(|| reason.clone()))
    }

    pub async fn add(&self, request: &EditRequest, text: &str) -> Result<(i64, Note), UserError> {
        let note = self.write("text", text, request)?;
        self.edit.authorize(request, Permission::SupportUsers).await?;
        if self.store()?.notes_of(&request.sub, MAX_NOTES).await?.len() >= MAX_NOTES {
            return Err(Invalid::new("notes", format!("has more than {MAX_NOTES} entries")).into());
        }
        Ok((self.keep(&note, request).await?, note))
    }

    /// `false` if the user has no such note.
    pub async fn remove(&self, request: &EditRequest, number: i64) -> Result<bool, UserError> {
        self.edit.authorize(request, Permission::EditUsers).await?;
        let audit =
            AuditEntry::new(self.clock.now(), &request.actor, Action::RemoveNote, &request.sub);
        Ok(self.store()?.remove_note(number, &audit).await?)
    }

    /// The block comes first, so it holds even if its reason cannot be stored. A blank reason is none.
    pub async fn block(&self, request: &EditRequest, reason: &str) -> Result<User, UserError> {
        if reason.trim().is_empty() {
            return self.edit.block(request).await;
        }
        let mut note = self.write("reason", reason, request)?;
        let user = self.edit.block(request).await?;
        note.at = self.clock.now();
        note.is_block_reason = true;
        self.keep(&note, request).await?;
        Ok(user)
    }

    pub(super) fn write(
        &self,
        field: &str,
        text: &str,
        request: &EditRequest,
    ) -> Result<Note, Invalid> {
        self.store()?;
        Note::write(field, text, &request.sub, &request.actor, self.clock.now())
    }

    async fn keep(&self, note: &Note, request: &EditRequest) -> Result<i64, UserError> {
        let audit = AuditEntry::new(note.at, &request.actor, Action::AddNote, &request.sub);
        Ok(self.store()?.add_note(note, &audit).await?)
    }

    fn store(&self) -> Result<&dyn NoteStore, Invalid> {
        self.store.as_deref().ok_or_else(|| Invalid::new("notes", "cannot be kept by this store"))
    }
}
