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

use crate::rate_limit::Limit;

const MAX_WAIT: Duration = Duration::from_millis(1500);

/// Bounds the attempts that this process has in progress under one limit. The others wait in order.
///
/// An attempt counts as a failure until it succeeds, so a burst of right passwords would otherwise lock itself out.
#[derive(Default)]
pub(crate) struct KeyedSemaphore(Mutex<HashMap<String, Weak<Semaphore>>>);

impl KeyedSemaphore {
    /// Every caller must give its kinds of limit in the same order, or two could wait for each other.
    pub(crate) async fn acquire(
        &self,
        limits: &[Limit],
    ) -> Result<Vec<OwnedSemaphorePermit>, StoreError> {
        let take_all = async {
            let mut permits = Vec::new();
            for (key, max) in limits.iter().filter_map(|limit| Some((&limit.key, limit.max?))) {
                permits.push(self.queue(key, max).acquire_owned().await.ok()?);
            }
            Some(permits)
        };
        let permits = timeout(MAX_WAIT, take_all).await.ok().flatten();
        permits.ok_or_else(|| {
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
