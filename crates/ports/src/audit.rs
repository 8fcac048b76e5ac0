use async_trait::async_trait;
use userme_domain::{AuditEntry, Sub, Timestamp};

use crate::StoreError;

/// An entry of the audit trail, as stored.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct AuditRecord {
    /// Grows with each entry.
    pub id: i64,
    /// Who did what to whom.
    pub entry: AuditEntry,
}

/// Reads the entries that [`crate::UserWriter`] and [`crate::UserImporter`] stored.
#[cfg_attr(feature = "mock", mockall::automock)]
#[async_trait]
pub trait AuditLog: Send + Sync {
    /// Up to `limit` entries with an id below `before`, newest first.
    async fn entries(
        &self,
        sub: Option<Sub>,
        before: Option<i64>,
        limit: usize,
    ) -> Result<Vec<AuditRecord>, StoreError>;

    /// Removes the entries made before `time`, and says how many.
    async fn prune(&self, time: Timestamp) -> Result<usize, StoreError>;
}

/// Stores an entry for something that changes no user, such as an export.
#[cfg_attr(feature = "mock", mockall::automock)]
#[async_trait]
pub trait AuditWriter: Send + Sync {
    /// [`AuditLog`] then lists it. It is no event for a webhook.
    async fn append(&self, entry: &AuditEntry) -> Result<(), StoreError>;
}
