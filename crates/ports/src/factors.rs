use async_trait::async_trait;
use userme_domain::{Factors, Sub, User};

use crate::{StoreError, WriteError};

/// What second factors need of a store, besides that it keeps [`User::factors`] and
/// [`User::authentications`] as [`crate::UserWriter`] is given them.
#[cfg_attr(feature = "mock", mockall::automock)]
#[async_trait]
pub trait FactorStore: Send + Sync {
    /// Stores the user's factors with no audit entry, for what each sign-in changes in them.
    ///
    /// Fails with [`WriteError::Stale`] unless the stored user equals `before`.
    async fn replace_factors(&self, before: &User, factors: &Factors) -> Result<(), WriteError>;

    /// The user who has a passkey, and this [`User::passkey_handle`].
    async fn passkey_holder(&self, handle: &str) -> Result<Option<Sub>, StoreError>;

    /// At most `limit` of the users who have a secret that is not encrypted.
    async fn with_plain_secrets(&self, limit: usize) -> Result<Vec<Sub>, StoreError>;
}
