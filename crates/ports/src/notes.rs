use async_trait::async_trait;
use userme_domain::{AuditEntry, Note, Sub};

use crate::StoreError;

/// Keeps notes until they are removed, or their user is deleted.
#[cfg_attr(feature = "mock", mockall::automock)]
#[async_trait]
pub trait NoteStore: Send + Sync {
    /// Stores it with its audit entry, and gives its number. No number is used twice.
    async fn add_note(&self, note: &Note, audit: &AuditEntry) -> Result<i64, StoreError>;

    /// Up to `limit` of the user's notes with their numbers, newest first.
    async fn notes_of(&self, sub: &Sub, limit: usize) -> Result<Vec<(i64, Note)>, StoreError>;

    /// Removes a note of the user whom `audit` names. `false`, and no entry, if they have no such note.
    async fn remove_note(&self, number: i64, audit: &AuditEntry) -> Result<bool, StoreError>;
}
