use std::sync::Arc;

use chrono::TimeDelta;
use userme_domain::{User, hex_digest};
use userme_ports::{Clock, Counters, StoreError};

use crate::Origin;

const KNOWN_FOR: TimeDelta = TimeDelta::days(90);

/// The devices and IP addresses from which an account has signed in.
///
/// A known source is limited only by its own failures, so a stranger cannot lock the owner out.
#[derive(Clone)]
pub(crate) struct KnownSources {
    counters: Arc<dyn Counters>,
    clock: Arc<dyn Clock>,
}

impl KnownSources {
    pub(crate) fn new(counters: Arc<dyn Counters>, clock: Arc<dyn Clock>) -> Self {
        Self { counters, clock }
    }

    /// The request's device, or else its IP address, if the account knows it.
    pub(crate) async fn find(
        &self,
        account: &str,
        origin: &Origin,
    ) -> Result<Option<String>, StoreError> {
        let sources = origin.sources();
        let keys = sources.iter().map(|source| key(account, source)).collect();
        let marks = self.counters.read(keys, self.clock.now()).await?;
        Ok(sources.into_iter().zip(marks).find_map(|(source, mark)| mark.map(|_| source)))
    }

    /// Makes the request's sources known. The same write ends the counters under `clear`.
    pub(crate) async fn remember(
        &self,
        account: &str,
        origin: &Origin,
        clear: Option<String>,
    ) -> Result<(), StoreError> {
        let now = self.clock.now();
        let marks =
            origin.sources().into_iter().map(|source| (key(account, &source), now + KNOWN_FOR));
        self.counters.reset(marks.chain(clear.map(|key| (key, now))).collect()).await
    }
}

/// What a user's sources are known under. A hand-over changes it, so that the claimant's are forgotten.
pub(crate) fn account_of(user: &User) -> String {
    let sub = &user.profile.sub;
    if user.was_handed_over() { format!("{sub}\0handed over") } else { sub.to_string() }
}

fn key(account: &str, source: &str) -> String {
    hex_digest(&["known", account, source])
}
