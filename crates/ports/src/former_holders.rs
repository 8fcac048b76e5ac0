use async_trait::async_trait;
use userme_domain::{Sub, UniqueKey, UserKey};

use crate::StoreError;

/// Who once had a link or an imported name. It keeps a block from being escaped, and an import from undoing a change.
///
/// The store's [`UserWriter`](crate::UserWriter) and imports feed it, in their own transactions: with each of
/// [`User::former_keys`](userme_domain::User::former_keys), and at a deletion with
/// [`User::importable_names`](userme_domain::User::importable_names) too.
#[cfg_attr(feature = "mock", mockall::automock)]
#[async_trait]
pub trait FormerHolders: Send + Sync {
    /// Each of the keys with each user who has given it up. `None` stands for a user who has been deleted.
    async fn former_holders(
        &self,
        keys: Vec<UniqueKey>,
    ) -> Result<Vec<(UniqueKey, Option<Sub>)>, StoreError>;

    /// Those of the keys for which [`deleted_at`](crate::UserRepository::deleted_at) gives a time.
    async fn deleted_among(&self, keys: Vec<UserKey>) -> Result<Vec<UserKey>, StoreError>;
}
