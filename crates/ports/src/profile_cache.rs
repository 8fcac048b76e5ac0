use std::sync::Arc;

use async_trait::async_trait;
use userme_domain::{AuthState, Principal, User, UserKey};

use crate::StoreError;

/// Serializes a user as the reply of `/auth/v1/user/me`.
pub type Render = fn(&User) -> Result<Vec<u8>, String>;

/// A user as `/auth/v1/user/me` and forward auth need them: what decides the answer, and the answer itself.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct CachedProfile {
    /// What the login check judges.
    pub standing: AuthState,
    /// What a caller who passes is sent.
    pub reply: Box<[u8]>,
    /// What a proxy is told in its place.
    pub principal: Principal,
}

impl CachedProfile {
    /// The entry for `user`, with the reply that `render` writes.
    pub fn new(user: &User, render: Render) -> Result<Self, StoreError> {
        // Copied, since shrinking a `Vec` in place may not free its spare capacity.
        let reply = render(user).map_err(StoreError::Unexpected)?.as_slice().into();
        Ok(Self { standing: user.into(), reply, principal: (&user.profile).into() })
    }
}

/// A shortcut to what a [`UserRepository`](crate::UserRepository) finds, for a cache that keeps replies ready.
/// A store needs none.
#[cfg_attr(feature = "mock", mockall::automock)]
#[async_trait]
pub trait ProfileCache: Send + Sync {
    /// The entry of the user that `find` would return, under the same promises.
    ///
    /// It may have been rendered for an earlier call, so `render` must be the same every time.
    async fn card(
        &self,
        key: &UserKey,
        render: Render,
    ) -> Result<Option<Arc<CachedProfile>>, StoreError>;
}
