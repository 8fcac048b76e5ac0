use async_trait::async_trait;

use crate::StoreError;

/// Lists groups in the order of their bytes. A group exists while it has a member.
#[cfg_attr(feature = "mock", mockall::automock)]
#[async_trait]
pub trait GroupDirectory: Send + Sync {
    /// Up to `limit` ids, from `first` on. It must be quick however large the groups are.
    async fn group_ids(&self, first: &str, limit: usize) -> Result<Vec<String>, StoreError>;

    /// Up to `limit` groups that come `after` an id, each with its number of members.
    async fn group_sizes(
        &self,
        after: &str,
        limit: usize,
    ) -> Result<Vec<(String, u64)>, StoreError>;
}
