//! One issuer's keys, and when to fetch them again.

use std::{sync::Arc, time::Duration};

use async_trait::async_trait;
use parking_lot::RwLock;
use serde_json::Value;
use tokio::time::{Instant, sleep_until, timeout};
use userme_domain::{Refusal, excerpt};
use userme_ports::VerifyError;

use super::{jwk::Key, jwt::Jwt};
use crate::coalescer::{Coalescer, Job};

/// How soon a failed fetch, or a wrong signature under a known `kid`, leads to another fetch.
const RETRY_AFTER: Duration = Duration::from_secs(3);
const MAX_KEYS_TRIED: usize = 10;

#[async_trait]
pub(super) trait KeySource: Send + Sync {
    /// The entries of the key set, as JWKs.
    async fn fetch(&self) -> Result<Vec<Value>, String>;

    /// A setting that the last fetch showed to be wrong, though it did not stop the fetch.
    fn misconfiguration(&self) -> Option<String> {
        None
    }
}

#[derive(Clone, Copy)]
pub(super) struct Timing {
    /// For one fetch, with its discovery.
    pub(super) timeout: Duration,
    /// The least time between the starts of two fetches.
    pub(super) min_interval: Duration,
    /// A withdrawn key is gone after this long.
    pub(super) refresh: Duration,
    /// How long the last good keys serve while their source is down.
    pub(super) max_age: Duration,
}

pub(super) struct KeySet {
    pub(super) keys: Vec<Key>,
    /// The set had no entries at all. That counts as an outage of the issuer, not as a bad token.
    empty: bool,
    /// Changes when the keys do.
    pub(super) version: u64,
    pub(super) fetched: Instant,
}

#[derive(Default)]
struct FetchState {
    set: Option<Arc<KeySet>>,
    /// When the last finished fetch began, and whether it failed.
    attempt: Option<(Instant, bool)>,
}

struct Fetcher {
    issuer: String,
    source: Box<dyn KeySource>,
    timing: Timing,
    state: RwLock<FetchState>,
}

impl Job for Fetcher {
    type Output = Result<Arc<KeySet>, String>;

    async fn gather(&self) {
        let attempt = self.state.read().attempt;
        if let Some((began, _)) = attempt {
            sleep_until(began + self.timing.min_interval).await;
        }
    }

    async fn run(&self) -> Self::Output {
        let began = Instant::now();
        let fetched = timeout(self.timing.timeout, self.source.fetch())
            .await
            .unwrap_or(Err("no answer in time".into()));
        let outcome = match fetched {
            Ok(entries) => Ok(Arc::new(self.read(&entries, began))),
            Err(cause) => {
                tracing::warn!(issuer = self.issuer, cause, "cannot fetch the key set");
                Err(format!("keys of {}: {cause}", self.issuer))
            }
        };
        let mut state = self.state.write();
        state.attempt = Some((began, outcome.is_err()));
        state.set = outcome.clone().ok().or(state.set.take());
        outcome
    }
}

impl Fetcher {
    fn read(&self, entries: &[Value], fetched: Instant) -> KeySet {
        let mut keys = Vec::new();
        let mut skipped = Vec::new();
        for entry in entries {
            match Key::parse(entry) {
                Ok(key) => keys.push(key),
                Err(reason) => {
                    skipped.push((excerpt(entry["kid"].as_str().unwrap_or_default()), reason))
                }
            }
        }
        let old = self.state.read().set.clone();
        let same = |old: &&Arc<KeySet>| {
            old.keys.iter().map(|key| &key.entry).eq(keys.iter().map(|key| &key.entry))
        };
        if let Some(old) = old.as_ref().filter(same) {
            return KeySet { keys, empty: entries.is_empty(), version: old.version, fetched };
        }
        for (kid, reason) in skipped {
            tracing::info!(issuer = self.issuer, kid, reason, "skipped a key");
        }
        if keys.is_empty() {
            tracing::warn!(
                issuer = self.issuer,
                "the issuer publishes no asymmetric keys that can be used"
            );
        }
        KeySet {
            keys,
            empty: entries.is_empty(),
            version: old.map_or(1, |old| old.version + 1),
            fetched,
        }
    }
}

pub(super) struct KeyRing(Arc<Coalescer<Fetcher>>);

impl KeyRing {
    pub(super) fn new(issuer: String, source: Box<dyn KeySource>, timing: Timing) -> Self {
        Self(Coalescer::new(Fetcher { issuer, source, timing, state: RwLock::default() }))
    }

    /// Checks the signature, and returns the version of the key set that proved it.
    pub(super) async fn check(&self, jwt: &Jwt<'_>) -> Result<u64, VerifyError> {
        if let Some(set) = self.current() {
            match verify_signature(&set, jwt) {
                Ok(version) => return Ok(version),
                Err(refusal) if self.just_fetched(&set, jwt) => return Err(refusal.into()),
                Err(_) => {}
            }
        }
        // A fetch under way may predate the token's key, so only a later fetch can refuse the token.
        let running = self.0.running().await;
        let next = self.0.next();
        let failed = match running {
            Some(Ok(set)) => match verify_signature(&set, jwt) {
                Ok(version) => return Ok(version),
                Err(_) => None,
            },
            Some(Err(cause)) => Some(cause),
            None => None,
        };
        let cause = match failed {
            Some(cause) => cause,
            None => match next.await {
                Ok(set) if set.empty => {
                    format!("{} publishes no asymmetric keys", self.0.job.issuer)
                }
                Ok(set) => return Ok(verify_signature(&set, jwt)?),
                Err(cause) => cause,
            },
        };
        let last_good = self.last().filter(|set| set.fetched.elapsed() < self.0.job.timing.max_age);
        match last_good.map(|set| (verify_signature(&set, jwt), set)) {
            Some((Ok(version), _)) => Ok(version),
            Some((Err(refusal), set)) if names_a_key(&set, jwt) => Err(refusal.into()),
            _ => Err(VerifyError::Unavailable(cause)),
        }
    }

    /// The keys, if they may be used without waiting for a fetch. It starts one when it is due.
    pub(super) fn current(&self) -> Option<Arc<KeySet>> {
        let Timing { timeout, refresh, max_age, .. } = self.0.job.timing;
        let (set, (began, failed)) = {
            let state = self.0.job.state.read();
            (state.set.clone()?, state.attempt?)
        };
        let now = Instant::now();
        let (early, late) = match failed {
            true => (RETRY_AFTER, refresh.max(RETRY_AFTER + timeout * 2)),
            false => (refresh * 4 / 5, refresh),
        };
        if now - began >= late || now - set.fetched >= max_age {
            return None;
        }
        if now - began >= early {
            self.0.nudge();
        }
        Some(set)
    }

    pub(super) fn last(&self) -> Option<Arc<KeySet>> {
        self.0.job.state.read().set.clone()
    }

    pub(super) fn misconfiguration(&self) -> Option<String> {
        self.0.job.source.misconfiguration()
    }

    /// The keys that `check` would begin with. It fetches them if they are due.
    pub(super) async fn load(&self) -> Result<Arc<KeySet>, String> {
        if let Some(set) = self.current().filter(|set| !set.keys.is_empty()) {
            return Ok(set);
        }
        let is_usable = |set: &Arc<KeySet>| set.fetched.elapsed() < self.0.job.timing.max_age;
        self.fetch().await.or_else(|cause| self.last().filter(is_usable).ok_or(cause))
    }

    pub(super) async fn fetch(&self) -> Result<Arc<KeySet>, String> {
        self.0.next().await
    }

    /// Whether the token's key was fetched too recently for another fetch to be worthwhile.
    fn just_fetched(&self, set: &KeySet, jwt: &Jwt<'_>) -> bool {
        let attempt = self.0.job.state.read().attempt;
        names_a_key(set, jwt) && attempt.is_some_and(|(began, _)| began.elapsed() < RETRY_AFTER)
    }
}

fn names_a_key(set: &KeySet, jwt: &Jwt<'_>) -> bool {
    set.keys.iter().any(|key| key.is_named_by(jwt))
}

fn verify_signature(set: &KeySet, jwt: &Jwt<'_>) -> Result<u64, Refusal> {
    let mut fitting: Vec<&Key> = set.keys.iter().filter(|key| key.fits(jwt)).collect();
    if fitting.is_empty() {
        let kid = excerpt(jwt.kid.as_deref().unwrap_or("(none)"));
        return Err(Refusal::UnknownKey { kid, algorithm: format!("{:?}", jwt.algorithm) });
    }
    fitting.sort_by_key(|key| !key.is_named_by(jwt));
    match fitting.iter().take(MAX_KEYS_TRIED).any(|key| key.verifies(jwt)) {
        true => Ok(set.version),
        false => Err(Refusal::BadSignature),
    }
}

#[cfg(test)]
mod tests;
