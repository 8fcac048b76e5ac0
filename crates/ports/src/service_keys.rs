use async_trait::async_trait;
use userme_domain::{AuditEntry, ServiceKey, Timestamp};

use crate::StoreError;

/// Keeps service keys. Nothing may be cached: a key that is removed is refused at once on every replica.
#[cfg_attr(feature = "mock", mockall::automock)]
#[async_trait]
pub trait ServiceKeyStore: Send + Sync {
    /// Stores it with its audit entry. `false`, and neither is stored, if the name is taken.
    async fn add_key(&self, key: &ServiceKey, audit: &AuditEntry) -> Result<bool, StoreError>;

    /// The key with this digest, even if it has expired.
    async fn key_by_digest(&self, digest: &str) -> Result<Option<ServiceKey>, StoreError>;

    /// All of them, by name.
    async fn all_keys(&self) -> Result<Vec<ServiceKey>, StoreError>;

    /// Sets `last_used_at` of the key with this digest, if there still is one.
    async fn note_key_use(&self, digest: &str, at: Timestamp) -> Result<(), StoreError>;

    /// Removes it and stores the audit entry. `false`, and no entry, if there is no such key.
    async fn remove_key(&self, name: &str, audit: &AuditEntry) -> Result<bool, StoreError>;
}
