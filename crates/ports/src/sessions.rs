use async_trait::async_trait;
use userme_domain::{Device, Sub, Timestamp, User};

use crate::{StoreError, WriteError};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct NewSession {
    pub device: Device,
    /// The digest of its first refresh token, which expires with the session.
    pub refresh_digest: String,
    /// Given back with each of its refresh tokens.
    pub salt: String,
}

/// Sessions begin here. They are read with their [`User`], and ended through [`crate::UserWriter`].
#[cfg_attr(feature = "mock", mockall::automock)]
#[async_trait]
pub trait SessionStore: Send + Sync {
    /// Stores `after`, which holds the new session, as [`crate::UserWriter::update`] would, with no audit entry.
    async fn start(&self, before: &User, after: &User, new: &NewSession) -> Result<(), WriteError>;

    /// The user's sessions, oldest first.
    async fn devices(&self, sub: &Sub) -> Result<Vec<Device>, StoreError>;

    /// Moves `last_seen` forward. It may pass over a session that is being changed.
    async fn touch(&self, session_ids: Vec<String>, now: Timestamp) -> Result<(), StoreError>;

    /// Removes the expired sessions and refresh tokens, and says how many.
    async fn prune(&self, now: Timestamp) -> Result<usize, StoreError>;
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RefreshRecord {
    pub sub: Sub,
    pub session_id: String,
    pub salt: String,
    pub expires_at: Timestamp,
    pub replaced_at: Option<Timestamp>,
}

/// Refresh tokens, by digest. They go when their session does.
#[cfg_attr(feature = "mock", mockall::automock)]
#[async_trait]
pub trait RefreshTokens: Send + Sync {
    async fn look_up(&self, digest: &str) -> Result<Option<RefreshRecord>, StoreError>;

    /// Marks `old` as replaced at `now`, and lets `new` and the session last `until`.
    /// False, with no new token, if `old` is gone or already replaced.
    async fn rotate(
        &self,
        old: &str,
        new: &str,
        now: Timestamp,
        until: Timestamp,
    ) -> Result<bool, StoreError>;
}
