use async_trait::async_trait;
use userme_domain::User;

use crate::{NewSession, StoreError, WriteError};

/// The kind of the [`Event`](crate::Event) that an app session leaves when it ends. Its one field is the session's id.
pub const SESSION_ENDED: &str = "session.ended";
/// An [`EventQueue`](crate::EventQueue) receiver with this name and then a client's id gets that client's
/// [`SESSION_ENDED`] events, and no others.
pub const LOGOUT_RECEIVER: &str = "back-channel logout: ";

/// The sessions of apps that a user entered from a browser, by OpenID Connect.
///
/// They are read, refreshed and ended like any other session. The store also removes one, in the
/// transaction of the change, when the last browser session of its device is removed, when its
/// user's status changes to anything but `ACTIVE`, and when its user is signed out.
/// However it is removed, it leaves a [`SESSION_ENDED`] event.
#[cfg_attr(feature = "mock", mockall::automock)]
#[async_trait]
pub trait AppSessions: Send + Sync {
    /// As [`SessionStore::start`](crate::SessionStore::start), for a session that was granted `scope`.
    async fn start_app_session(
        &self,
        before: &User,
        after: &User,
        new: &NewSession,
        scope: &str,
    ) -> Result<(), WriteError>;

    /// The scope that the session was granted. `None` if it has ended, or is no app session.
    async fn scope_of(&self, session_id: &str) -> Result<Option<String>, StoreError>;
}
