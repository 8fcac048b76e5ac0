//! Finds a user by id or by provider identity.

use async_trait::async_trait;
use tokio::sync::oneshot;
use userme_domain::{Timestamp, UserKey};
use userme_ports::{StoreError, UserRepository};

use super::{deletions, loader::Found};
use crate::sql::store::SqlStore;

#[async_trait]
impl UserRepository for SqlStore {
    async fn find(&self, key: &UserKey) -> Found {
        loop {
            let (sender, mut receiver) = oneshot::channel();
            self.loads.job.wanted.lock().push((key.clone(), sender));
            let found = tokio::select! {
                biased;
                found = &mut receiver => found.ok(),
                () = self.loads.next() => receiver.try_recv().ok(),
            };
            // There is no answer only if the runtime that was loading has stopped.
            if let Some(found) = found {
                return found;
            }
        }
    }

    async fn deleted_at(&self, key: &UserKey) -> Result<Option<Timestamp>, StoreError> {
        let keys = [key.clone()];
        Ok(self.pool.read(move |conn| deletions::times(conn, &keys)).await?.remove(key))
    }
}
