//! The one rate limiter: for passwords, codes, and whatever else costs money or fills the database.

use std::{collections::BTreeMap, sync::Arc};

use chrono::TimeDelta;
use userme_domain::{Timestamp, hex_digest};
use userme_ports::{Clock, Counter, Counters, StoreError};

/// At most `max` of something within a fixed window.
#[derive(Clone)]
pub(crate) struct Limit {
    /// What there would be too many of, for the refusal.
    what: &'static str,
    pub(crate) key: String,
    /// `None` counts the attempt, but never refuses it.
    pub(crate) max: Option<i32>,
    window: TimeDelta,
}

impl Limit {
    /// A limit on `what` for one `subject`, such as an IP address.
    pub(crate) fn new(what: &'static str, subject: &str, max: i32, window: TimeDelta) -> Self {
        Self::with_key(what, hex_digest(&["quota", what, subject]), max, window)
    }

    pub(crate) fn with_key(what: &'static str, key: String, max: i32, window: TimeDelta) -> Self {
        Self { what, key, max: Some(max), window }
    }

    /// An exempt attempt still counts against everyone else's.
    pub(crate) fn exempt_if(self, is_exempt: bool) -> Self {
        Self { max: self.max.filter(|_| !is_exempt), ..self }
    }
}

pub(crate) enum LimitError {
    Exceeded { what: &'static str, seconds: u64 },
    Store(StoreError),
}

impl From<StoreError> for LimitError {
    fn from(error: StoreError) -> Self {
        Self::Store(error)
    }
}

/// The counters that an attempt has raised, kept so that it can be refunded.
pub(crate) struct Charge(Vec<(String, Counter)>);

/// Counts across replicas. [`Counters`] only go up, so refunds have counters of their own.
#[derive(Clone)]
pub(crate) struct RateLimiter {
    counters: Arc<dyn Counters>,
    clock: Arc<dyn Clock>,
}

impl RateLimiter {
    pub(crate) fn new(counters: Arc<dyn Counters>, clock: Arc<dyn Clock>) -> Self {
        Self { counters, clock }
    }

    /// Counts an attempt against every limit, or against none if one of them refuses it.
    pub(crate) async fn acquire(&self, limits: &[Limit]) -> Result<Charge, LimitError> {
        // Reading first keeps a flood of refused attempts from being a flood of writes.
        self.check(limits).await?;
        self.charge(limits).await
    }

    /// Refuses if a limit has no room for one more attempt. It counts nothing.
    pub(crate) async fn check(&self, limits: &[Limit]) -> Result<(), LimitError> {
        let now = self.clock.now();
        self.enforce(limits, &self.read(limits, now).await?, 1, now).await
    }

    /// Counts the attempt before judging it, so that no more than the limit get through a race.
    pub(crate) async fn charge(&self, limits: &[Limit]) -> Result<Charge, LimitError> {
        let now = self.clock.now();
        let mut by_window: BTreeMap<TimeDelta, Vec<String>> = BTreeMap::new();
        for limit in limits {
            by_window.entry(limit.window).or_default().push(limit.key.clone());
        }
        for (window, keys) in by_window {
            self.counters.add(keys, now, now + window).await?;
        }
        let counts = self.read(limits, now).await?;
        let raised = limits.iter().zip(&counts);
        let charge = Charge(
            raised.filter_map(|(limit, count)| Some((limit.key.clone(), (*count)?))).collect(),
        );
        if let Err(refusal) = self.enforce(limits, &counts, 0, now).await {
            self.refund(charge).await?;
            return Err(refusal);
        }
        Ok(charge)
    }

    /// When the limit has room again. `None` if it has now.
    pub(crate) async fn full_until(&self, limit: &Limit) -> Result<Option<Timestamp>, StoreError> {
        let now = self.clock.now();
        let limits = std::slice::from_ref(limit);
        let counts = self.read(limits, now).await?;
        match self.enforce(limits, &counts, 1, now).await {
            Ok(()) => Ok(None),
            Err(LimitError::Exceeded { .. }) => {
                Ok(counts.into_iter().flatten().map(|counter| counter.expires_at).max())
            }
            Err(LimitError::Store(error)) => Err(error),
        }
    }

    /// Ends the counts under these keys, and with them their windows.
    pub(crate) async fn clear(
        &self,
        keys: impl IntoIterator<Item = String>,
    ) -> Result<(), StoreError> {
        // In the past, for a replica whose clock is behind.
        let ended = self.clock.now() - TimeDelta::days(1);
        self.counters.reset(keys.into_iter().map(|key| (key, ended)).collect()).await
    }

    /// Takes an attempt back, as when a guess turns out to be right.
    pub(crate) async fn refund(&self, Charge(raised): Charge) -> Result<(), StoreError> {
        let Some(until) = raised.iter().map(|(_, counter)| counter.expires_at).max() else {
            return Ok(());
        };
        let keys = raised.iter().map(|(key, counter)| refund_key(key, *counter)).collect();
        self.counters.add(keys, self.clock.now(), until).await
    }

    async fn read(
        &self,
        limits: &[Limit],
        now: Timestamp,
    ) -> Result<Vec<Option<Counter>>, StoreError> {
        self.counters.read(limits.iter().map(|limit| limit.key.clone()).collect(), now).await
    }

    /// Of the limits that `counts` and `more` attempts exceed, it names the one that ends last.
    async fn enforce(
        &self,
        limits: &[Limit],
        counts: &[Option<Counter>],
        more: i32,
        now: Timestamp,
    ) -> Result<(), LimitError> {
        let mut exceeded: Option<(Timestamp, &'static str)> = None;
        for (limit, counter) in limits.iter().zip(counts) {
            let (Some(max), Some(counter)) = (limit.max, *counter) else { continue };
            let excess = counter.count + more - max;
            if excess <= 0 {
                continue;
            }
            let refunds = self.counters.read(vec![refund_key(&limit.key, counter)], now).await?;
            let refunded: i32 = refunds.into_iter().flatten().map(|refunds| refunds.count).sum();
            if excess > refunded && exceeded.is_none_or(|(end, _)| end < counter.expires_at) {
                exceeded = Some((counter.expires_at, limit.what));
            }
        }
        match exceeded {
            Some((end, what)) => Err(LimitError::Exceeded {
                what,
                seconds: (end - now).num_seconds().unsigned_abs() + 1,
            }),
            None => Ok(()),
        }
    }
}

/// With the window's end in the key, a refund cannot carry over into the next window.
fn refund_key(key: &str, counter: Counter) -> String {
    hex_digest(&["forgiven", key, &counter.expires_at.timestamp_micros().to_string()])
}
