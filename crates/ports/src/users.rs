use std::sync::Arc;

use async_trait::async_trait;
use userme_domain::{AuditEntry, Timestamp, User, UserKey};

use crate::{StoreError, WriteError};

/// All that the login check reads.
#[cfg_attr(feature = "mock", mockall::automock)]
#[async_trait]
pub trait UserRepository: Send + Sync {
    /// The user as of some moment after the call began, with lists in stored order.
    ///
    /// No such user is `Ok(None)`. An outage is [`StoreError::Unavailable`], never `None`.
    async fn find(&self, key: &UserKey) -> Result<Option<Arc<User>>, StoreError>;

    /// When a user who answered to `key` was last deleted, if ever.
    async fn deleted_at(&self, key: &UserKey) -> Result<Option<Timestamp>, StoreError>;
}

/// Changes one user. Each change is durable, and is stored with its audit entry or not at all.
///
/// A user who takes over a deleted user's sub or provider identity is stored with
/// `signed_out_at` no earlier than that deletion, so that the old tokens stay dead.
///
/// A store should keep [`User::ownership`]. For a change that [is self-service](AuditEntry::is_self_service),
/// it should also take a username that differs from another only in letter case for [`WriteError::Taken`].
#[cfg_attr(feature = "mock", mockall::automock)]
#[async_trait]
pub trait UserWriter: Send + Sync {
    /// Fails with [`WriteError::Taken`] if the sub or a unique key belongs to someone.
    async fn create(&self, user: &User, audit: &AuditEntry) -> Result<(), WriteError>;

    /// Sessions that `after` lacks are removed; new ones come only from [`crate::SessionStore`].
    ///
    /// Fails with [`WriteError::Stale`] unless the stored user equals `before`,
    /// and with [`WriteError::Taken`] if a unique key belongs to someone else.
    async fn update(
        &self,
        before: &User,
        after: &User,
        audit: &AuditEntry,
    ) -> Result<(), WriteError>;

    /// Removes the user's data, and remembers `audit.at` for [`UserRepository::deleted_at`].
    ///
    /// Fails with [`WriteError::Stale`] unless the stored user equals `before`.
    async fn delete(&self, before: &User, audit: &AuditEntry) -> Result<(), WriteError>;
}
