use async_trait::async_trait;
use userme_domain::Timestamp;

use crate::StoreError;

/// Keeps anonymous users from piling up.
#[cfg_attr(feature = "mock", mockall::automock)]
#[async_trait]
pub trait AnonymousUsers: Send + Sync {
    /// Deletes those who have neither signed in nor had a session seen `since`, and says how many.
    /// One who was created since then, and has yet to sign in, should be kept.
    ///
    /// Each gets an audit entry at `now`. Their tokens went with their sessions, so the deletion need
    /// not be remembered.
    async fn remove_unused(&self, since: Timestamp, now: Timestamp) -> Result<usize, StoreError>;
}
