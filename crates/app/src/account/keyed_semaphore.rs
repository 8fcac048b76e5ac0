use std::{
    collections::HashMap,
    sync::{Arc, Mutex, PoisonError, Weak},
    time::Duration,
};

use tokio::{
    sync::{OwnedSemaphorePermit, Semaphore},
    time::timeout,
};
use userme_ports::StoreError;

const MAX_WAIT: Duration = Duration::from_millis(1500);

/// Lets only so many attempts under one key be under way in this process; the others wait in order.
///
/// An attempt counts as a failure until it succeeds, so a burst of right passwords would otherwise lock itself out.
#[derive(Default)]
pub(crate) struct KeyedSemaphore(Mutex<HashMap<String, Weak<Semaphore>>>);

impl KeyedSemaphore {
    /// The turn lasts until it is dropped. Every caller must give its kinds of key in the same order.
    pub(crate) async fn take(
        &self,
        limits: impl Iterator<Item = (&String, &i32)>,
    ) -> Result<Vec<OwnedSemaphorePermit>, StoreError> {
        let take_all = async {
            let mut turn = Vec::new();
            for (key, limit) in limits {
                turn.push(self.queue(key, *limit).acquire_owned().await.ok()?);
            }
            Some(turn)
        };
        let turn = timeout(MAX_WAIT, take_all).await.ok().flatten();
        turn.ok_or_else(|| {
            StoreError::Unavailable("passwords: too many at once for one account or address".into())
        })
    }

    fn queue(&self, key: &str, limit: i32) -> Arc<Semaphore> {
        let mut queues = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        queues.get(key).and_then(Weak::upgrade).unwrap_or_else(|| {
            if queues.len() == queues.capacity() {
                queues.retain(|_, queue| queue.strong_count() > 0);
            }
            let queue = Arc::new(Semaphore::new(limit.unsigned_abs() as usize));
            queues.insert(key.to_owned(), Arc::downgrade(&queue));
            queue
        })
    }
}
