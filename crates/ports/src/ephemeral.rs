use async_trait::async_trait;
use userme_domain::Timestamp;

use crate::StoreError;

/// Short texts that every replica shares, and that expire: one-time codes, verification tokens, console sessions and used tickets.
///
/// A value that has expired counts as absent. Each call is atomic.
#[cfg_attr(feature = "mock", mockall::automock)]
#[async_trait]
pub trait EphemeralStore: Send + Sync {
    /// Stores each value under its key, in the place of any other.
    async fn put(&self, entries: Vec<(String, String)>, until: Timestamp)
    -> Result<(), StoreError>;

    /// Stores the value unless the key has one: of racing callers, exactly one gets `true`.
    async fn claim(
        &self,
        key: &str,
        value: &str,
        now: Timestamp,
        until: Timestamp,
    ) -> Result<bool, StoreError>;

    /// The key's value.
    async fn get(&self, key: &str, now: Timestamp) -> Result<Option<String>, StoreError>;

    /// The key's value, for the first `times` callers of this method since it was stored.
    async fn lend(
        &self,
        key: &str,
        times: i32,
        now: Timestamp,
    ) -> Result<Option<String>, StoreError>;

    /// Removes the key's value: of racing callers, exactly one gets `true`.
    async fn take(&self, key: &str, now: Timestamp) -> Result<bool, StoreError>;

    /// Removes the expired ones, and says how many.
    async fn prune(&self, now: Timestamp) -> Result<usize, StoreError>;
}
