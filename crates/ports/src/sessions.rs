use async_trait::async_trait;
use userme_domain::{Device, Sub, Timestamp, User};

use crate::{StoreError, WriteError};

/// What a sign-in stores besides the user.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct NewSession {
    /// The session, and where it was begun.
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
    /// A store should keep the session's entry of `after.authentications` with it.
    async fn start(&self, before: &User, after: &User, new: &NewSession) -> Result<(), WriteError>;

    /// The user's sessions, oldest first.
    async fn devices(&self, sub: &Sub) -> Result<Vec<Device>, StoreError>;

    /// Moves `last_seen` forward. It may pass over a session that is being changed.
    async fn touch(&self, session_ids: Vec<String>, now: Timestamp) -> Result<(), StoreError>;

    /// Removes the expired sessions and refresh tokens, and says how many.
    async fn prune(&self, now: Timestamp) -> Result<usize, StoreError>;
}

/// A stored refresh token.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RefreshRecord {
    /// Whose it is.
    pub sub: Sub,
    /// The session that it renews.
    pub session_id: String,
    /// The session's [`NewSession::salt`].
    pub salt: String,
    /// When it stops working.
    pub expires_at: Timestamp,
    /// When it was traded for its successor, if it was.
    pub replaced_at: Option<Timestamp>,
}

/// Refresh tokens, by digest. They go when their session does.
#[cfg_attr(feature = "mock", mockall::automock)]
#[async_trait]
pub trait RefreshTokens: Send + Sync {
    /// The token with this digest, even if it has been replaced.
    async fn look_up(&self, digest: &str) -> Result<Option<RefreshRecord>, StoreError>;

    /// Marks `old` as replaced at `now`, and lets `new` and the session last `until`.
    /// False, with no new token, if `old` is gone or already replaced, or its session has expired.
    async fn rotate(
        &self,
        old: &str,
        new: &str,
        now: Timestamp,
        until: Timestamp,
    ) -> Result<bool, StoreError>;
}
