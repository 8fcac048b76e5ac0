//! What a server does besides answering. Every replica does all of it; none of it needs a leader.

use std::time::Duration;

use userme_app::MAX_TOKEN_LIFETIME;
use userme_ports::{Counters, SessionStore, SigningKeyStore, StoreError};

use crate::wiring::{Caches, Wiring};

/// Runs until it is dropped.
pub(crate) async fn run(wiring: &Wiring, caches: &Caches) {
    let audit = wiring.audit();
    tokio::join!(
        every(1, "note when sessions were last seen", async || wiring.last_seen.flush().await),
        every(600, "remove expired sessions", async || SessionStore::prune(
            &*wiring.store,
            wiring.clock.now()
        )
        .await),
        every(600, "remove expired counters", async || Counters::prune(
            &*wiring.store,
            wiring.clock.now()
        )
        .await),
        every(10, "follow the change log", async || caches.users.catch_up().await),
        every(60, "prune the change log", async || caches.feed.prune().await),
        every(3600, "prune the audit trail", async || audit.prune().await),
        every(3600, "withdraw old signing keys", async || wiring
            .store
            .withdraw(wiring.clock.now() - MAX_TOKEN_LIFETIME)
            .await),
    );
}

async fn every<T>(seconds: u64, chore: &str, work: impl AsyncFn() -> Result<T, StoreError>) {
    loop {
        if let Err(cause) = work().await {
            tracing::warn!(chore, %cause, "a chore failed, and will run again");
        }
        tokio::time::sleep(Duration::from_secs(seconds)).await;
    }
}
