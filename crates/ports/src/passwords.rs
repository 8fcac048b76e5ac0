use async_trait::async_trait;
use userme_domain::{Password, PasswordHash};

use crate::StoreError;

/// Slow on purpose, so it works off the async threads. When too many wait, it is [`StoreError::Unavailable`].
#[cfg_attr(feature = "mock", mockall::automock)]
#[async_trait]
pub trait PasswordHasher: Send + Sync {
    /// A hash for which [`PasswordHash::is_current`] holds.
    async fn hash(&self, password: &Password) -> Result<PasswordHash, StoreError>;

    /// False also for no hash or an unreadable one, and after the same time as for a wrong password.
    async fn verify(
        &self,
        password: &Password,
        hash: Option<PasswordHash>,
    ) -> Result<bool, StoreError>;
}
