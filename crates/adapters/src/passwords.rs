//! Makes argon2id hashes, and checks those that other systems made too.

use std::{sync::Arc, time::Duration};

use async_trait::async_trait;
use tokio::{
    sync::Semaphore,
    time::{Instant, sleep_until, timeout},
};
use userme_domain::{Password, PasswordHash};
use userme_hashes::Scheme;
use userme_ports::{PasswordHasher, StoreError};

use crate::low_priority::LowPriorityPool;

const MAX_WAIT: Duration = Duration::from_millis(1500);
/// Every failure takes this long, since an imported hash costs more or less than our own.
const FAILURE_TIME: Duration = Duration::from_millis(350);

pub struct Argon2Hasher {
    slots: Arc<Semaphore>,
    threads: LowPriorityPool,
}

impl Argon2Hasher {
    /// At most `concurrency` hashes run at once, which bounds their memory and their share of the cores.
    pub fn new(concurrency: usize) -> Self {
        let count = concurrency.max(1);
        Self { slots: Arc::new(Semaphore::new(count)), threads: LowPriorityPool::new(count) }
    }

    /// Also says when the work began.
    async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<(T, Instant), StoreError> {
        let busy =
            || StoreError::Unavailable("passwords: too many are waiting to be checked".into());
        let slot = timeout(MAX_WAIT, self.slots.clone().acquire_owned())
            .await
            .ok()
            .and_then(Result::ok)
            .ok_or_else(busy)?;
        let began = Instant::now();
        // The thread holds the slot, so a caller who gives up does not free it early.
        let (value, _) = self.threads.run(move || (work(), slot)).await.map_err(failed)?;
        Ok((value, began))
    }
}

fn failed(cause: impl std::fmt::Display) -> StoreError {
    StoreError::Unexpected(format!("passwords: {cause}"))
}

#[async_trait]
impl PasswordHasher for Argon2Hasher {
    async fn hash(&self, password: &Password) -> Result<PasswordHash, StoreError> {
        let password = password.clone();
        self.run(move || userme_hashes::hash(&password)).await?.0.map_err(failed)
    }

    async fn verify(
        &self,
        password: &Password,
        hash: Option<PasswordHash>,
    ) -> Result<bool, StoreError> {
        let (password, scheme) =
            (password.clone(), hash.and_then(|hash| Scheme::parse(hash.reveal()).ok()));
        let check = move || match scheme {
            Some(scheme) => scheme.matches(&password),
            // The same work, so that the queue does not tell either.
            None => userme_hashes::hash(&password).is_ok_and(|_| false),
        };
        let (right, began) = self.run(check).await?;
        if !right {
            sleep_until(began + FAILURE_TIME).await;
        }
        Ok(right)
    }
}
