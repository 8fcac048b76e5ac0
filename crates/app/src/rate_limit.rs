//! Attempts at a secret, counted before they are judged.

use userme_domain::{Timestamp, hex_digest};
use userme_ports::{Counter, Counters, StoreError};

use crate::account::AccountError;

/// One attempt's counters. [`Counters`] only go up, so each has a twin, for the same window, that
/// counts the attempts that were forgiven.
pub(crate) struct Attempts<'a> {
    pub(crate) counters: &'a dyn Counters,
    pub(crate) keys: &'a [String],
    /// One for each of the first keys. The others are counted, but not held against this attempt.
    pub(crate) limits: &'a [i32],
}

/// The counters as an attempt left them.
pub(crate) struct Counted(Vec<Option<Counter>>);

impl Attempts<'_> {
    /// Refuses if there is no room for one more.
    pub(crate) async fn look(&self, now: Timestamp) -> Result<(), AccountError> {
        let counts = self.counters.read(self.keys.to_vec(), now).await?;
        self.judge(&counts, 1, now).await
    }

    /// Counts one more, as a failure until it is forgiven. Of racing attempts, no more than the limit get through.
    pub(crate) async fn count(
        &self,
        now: Timestamp,
        until: Timestamp,
    ) -> Result<Counted, AccountError> {
        self.counters.add(self.keys.to_vec(), now, until).await?;
        let counted = Counted(self.counters.read(self.keys.to_vec(), now).await?);
        if let Err(refusal) = self.judge(&counted.0, 0, now).await {
            self.forgive(counted, now).await?;
            return Err(refusal);
        }
        Ok(counted)
    }

    pub(crate) async fn forgive(
        &self,
        Counted(counts): Counted,
        now: Timestamp,
    ) -> Result<(), StoreError> {
        let counted =
            self.keys.iter().zip(&counts).filter_map(|(key, count)| Some((key, (*count)?)));
        let twins = counted.clone().map(|(key, counter)| twin(key, counter)).collect();
        match counted.map(|(_, counter)| counter.expires_at).max() {
            Some(until) => self.counters.add(twins, now, until).await,
            None => Ok(()),
        }
    }

    async fn judge(
        &self,
        counts: &[Option<Counter>],
        more: i32,
        now: Timestamp,
    ) -> Result<(), AccountError> {
        let mut until = None;
        for ((key, counter), limit) in self.keys.iter().zip(counts).zip(self.limits) {
            let Some(counter) = counter.filter(|counter| counter.count + more > *limit) else {
                continue;
            };
            let forgiven = self.counters.read(vec![twin(key, counter)], now).await?;
            let forgiven = forgiven.into_iter().flatten().map(|twin| twin.count).sum::<i32>();
            if counter.count + more - forgiven > *limit {
                until = until.max(Some(counter.expires_at));
            }
        }
        match until {
            Some(until) => Err(AccountError::Throttled {
                seconds: (until - now).num_seconds().unsigned_abs() + 1,
            }),
            None => Ok(()),
        }
    }
}

fn twin(key: &str, counter: Counter) -> String {
    hex_digest(&["forgiven", key, &counter.expires_at.timestamp_micros().to_string()])
}
