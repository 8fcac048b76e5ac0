use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use chrono::{NaiveDate, TimeDelta};
use userme_domain::{Sub, Timestamp};
use userme_ports::{Clock, DayCount, SignInHistory, SignInMetric, SignInRecord, StoreError};

use crate::{
    Page, SignInEvents, UserError,
    page::{bad_cursor, check_limit},
};

/// Each user's sign-ins, and everyone's by the day. The default keeps nothing.
#[derive(Clone, Default)]
pub struct History {
    kept: Option<Arc<Kept>>,
    events: SignInEvents,
}

struct Kept {
    store: Arc<dyn SignInHistory>,
    clock: Arc<dyn Clock>,
    retention: TimeDelta,
    /// Held back, so that a flood of failures is not a flood of writes.
    pending: Mutex<BTreeMap<(i32, SignInMetric), i64>>,
}

impl History {
    /// With a `retention` of zero, sign-ins are only counted.
    pub fn new(store: Arc<dyn SignInHistory>, clock: Arc<dyn Clock>, retention: TimeDelta) -> Self {
        let kept = Kept { store, clock, retention, pending: Mutex::default() };
        Self { kept: Some(Arc::new(kept)), events: SignInEvents::default() }
    }

    /// Also keeps why sign-ins failed.
    pub fn with_events(self, events: SignInEvents) -> Self {
        Self { events, ..self }
    }

    pub fn events(&self) -> &SignInEvents {
        &self.events
    }

    pub(crate) fn count(&self, tally: SignInMetric) {
        if let Some(kept) = &self.kept {
            *kept.pending().entry((day_of(kept.clock.now()), tally)).or_default() += 1;
        }
    }

    /// The sign-in has happened, so a failure here must not undo it.
    pub(crate) async fn record(&self, record: SignInRecord) {
        self.count(SignInMetric::SignIn);
        if let Some(kept) = self.kept.as_ref().filter(|kept| !kept.retention.is_zero())
            && let Err(cause) = kept.store.record(&record).await
        {
            tracing::warn!(%cause, "a sign-in was not recorded");
        }
    }

    /// Newest first, each with its number.
    pub async fn list(
        &self,
        sub: &Sub,
        cursor: Option<&str>,
        limit: usize,
    ) -> Result<Page<(i64, SignInRecord)>, UserError> {
        check_limit(limit)?;
        let before = cursor.map(|cursor| cursor.parse().map_err(|_| bad_cursor())).transpose()?;
        let records = match &self.kept {
            Some(kept) => kept.store.sign_ins(sub, before, limit + 1).await?,
            None => Vec::new(),
        };
        Ok(Page::cut(records, limit, |(number, _)| number.to_string()))
    }

    /// The last `days` in UTC, oldest first, each with its sign-ups, sign-ins and failures.
    pub async fn by_day(&self, days: i32) -> Result<Vec<(NaiveDate, [i64; 3])>, StoreError> {
        let Some(kept) = &self.kept else { return Ok(Vec::new()) };
        // They will be in a later answer.
        let _ = self.flush().await;
        let today = day_of(kept.clock.now());
        let counts = kept.store.counts(today + 1 - days).await?;
        let on = |day, tally| {
            counts
                .iter()
                .find(|count| (count.day, count.tally) == (day, tally))
                .map_or(0, |count| count.count)
        };
        let each = |day| {
            Some((
                NaiveDate::from_epoch_days(day)?,
                [SignInMetric::SignUp, SignInMetric::SignIn, SignInMetric::Failure]
                    .map(|tally| on(day, tally)),
            ))
        };
        Ok((today + 1 - days..=today).filter_map(each).collect())
    }

    /// Writes the counts down. Call it every few seconds.
    pub async fn flush(&self) -> Result<(), StoreError> {
        let Some(kept) = &self.kept else { return Ok(()) };
        let pending = std::mem::take(&mut *kept.pending());
        if pending.is_empty() {
            return Ok(());
        }
        let counts = pending.iter().map(|(&(day, tally), &count)| DayCount { day, tally, count });
        kept.store.add_counts(counts.collect()).await.inspect_err(|_| {
            pending
                .into_iter()
                .for_each(|(key, count)| *kept.pending().entry(key).or_default() += count)
        })
    }

    pub async fn prune(&self) -> Result<usize, StoreError> {
        match &self.kept {
            Some(kept) => kept.store.prune(kept.clock.now() - kept.retention).await,
            None => Ok(0),
        }
    }
}

impl Kept {
    fn pending(&self) -> MutexGuard<'_, BTreeMap<(i32, SignInMetric), i64>> {
        self.pending.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn day_of(time: Timestamp) -> i32 {
    time.date_naive().to_epoch_days()
}
