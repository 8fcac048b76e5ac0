//! Failed sign-ins, and what became of codes.
//!
//! They are written in the background. A write on the request's path would make the reply slower
//! for a name that has an account, and so would tell that it has one.

use std::{collections::VecDeque, sync::Arc, time::Duration};

use chrono::TimeDelta;
use parking_lot::Mutex;
use tokio::sync::{Mutex as AsyncMutex, Notify};
use userme_domain::{Sub, excerpt};
use userme_ports::{
    Clock, Content, DeliveryObserver, Message, SignInEvent, SignInEventKind, SignInEventStore,
    StoreError,
};

use crate::Origin;

/// The longest window of a limit. An unlock finds the sources to clear in the events, so they last this long at least.
pub(crate) const LONGEST_LOCK: TimeDelta = TimeDelta::days(1);
const MAX_RETENTION: TimeDelta = TimeDelta::days(30);
/// Beyond this the oldest are dropped, so that a flood of failures is not a flood of writes.
const MAX_PENDING: usize = 500;
const PAUSE_AFTER_WRITE: Duration = Duration::from_millis(100);
const PAUSE_AFTER_FAILURE: Duration = Duration::from_secs(5);

/// Records and lists [`SignInEvent`]s. The default keeps nothing.
#[derive(Clone, Default)]
pub struct SignInEvents(Option<Arc<Kept>>);

struct Kept {
    store: Arc<dyn SignInEventStore>,
    clock: Arc<dyn Clock>,
    retention: TimeDelta,
    pending: Mutex<VecDeque<SignInEvent>>,
    arrival: Notify,
    /// Held during a write, so that a reader who flushes also waits for one that is under way.
    writing: AsyncMutex<()>,
}

impl SignInEvents {
    /// `retention` is brought to within 1 and 30 days.
    pub fn new(
        store: Arc<dyn SignInEventStore>,
        clock: Arc<dyn Clock>,
        retention: TimeDelta,
    ) -> Self {
        Self(Some(Arc::new(Kept {
            store,
            clock,
            retention: retention.clamp(LONGEST_LOCK, MAX_RETENTION),
            pending: Mutex::default(),
            arrival: Notify::new(),
            writing: AsyncMutex::default(),
        })))
    }

    pub(crate) fn record(
        &self,
        sub: &Sub,
        kind: SignInEventKind,
        method: &str,
        origin: Option<&Origin>,
    ) {
        self.record_with_detail(sub, kind, method, origin, "");
    }

    pub(crate) fn record_with_detail(
        &self,
        sub: &Sub,
        kind: SignInEventKind,
        method: &str,
        origin: Option<&Origin>,
        detail: &str,
    ) {
        let Some(kept) = &self.0 else { return };
        let mut event = SignInEvent::new(sub.clone(), kept.clock.now(), kind, excerpt(method));
        event.detail = excerpt(detail);
        if let Some(origin) = origin {
            event.address = origin.address.to_canonical().to_string();
            event.device_id = origin.device_id.clone().unwrap_or_default();
        }
        let mut pending = kept.pending.lock();
        let is_repeat = |other: &SignInEvent| {
            (&other.sub, other.kind, &other.address) == (sub, kind, &event.address)
        };
        // A refusal by a limit costs its sender nothing, and must not push other users' events out.
        if is_refusal_by_limit(kind) && pending.iter().any(is_repeat) {
            return;
        }
        if pending.len() == MAX_PENDING {
            pending.pop_front();
        }
        pending.push_back(event);
        kept.arrival.notify_one();
    }

    /// The events of these users, newest first.
    pub(crate) async fn of(&self, subs: Vec<Sub>) -> Result<Vec<SignInEvent>, StoreError> {
        let Some(kept) = &self.0 else { return Ok(Vec::new()) };
        // An import may hold the writer. They will then be in a later answer.
        let _ = self.flush_briefly().await;
        let oldest = kept.clock.now() - kept.retention;
        let mut events = kept.store.events_of(subs).await?;
        events.retain(|event| event.at >= oldest);
        Ok(events)
    }

    async fn flush_briefly(&self) -> Option<()> {
        let events = self.clone();
        // As a task, so that giving up on it loses nothing.
        let flush = tokio::spawn(async move { events.flush().await });
        tokio::time::timeout(Duration::from_millis(500), flush).await.ok()?.ok()?.ok()
    }

    /// Writes each event down soon after it is recorded, until it is dropped.
    pub async fn keep_writing(&self) {
        let Some(kept) = &self.0 else { return };
        loop {
            kept.arrival.notified().await;
            let pause = match self.flush().await {
                Ok(()) => PAUSE_AFTER_WRITE,
                Err(cause) => {
                    tracing::warn!(%cause, "failed sign-ins were not recorded, and will be tried again");
                    PAUSE_AFTER_FAILURE
                }
            };
            tokio::time::sleep(pause).await;
        }
    }

    /// Writes down the events that wait. After a failure they go on waiting.
    pub async fn flush(&self) -> Result<(), StoreError> {
        let Some(kept) = &self.0 else { return Ok(()) };
        let _writing = kept.writing.lock().await;
        let mut events = std::mem::take(&mut *kept.pending.lock());
        if events.is_empty() {
            return Ok(());
        }
        let outcome = kept.store.add_events(events.iter().cloned().collect()).await;
        if outcome.is_err() {
            let mut pending = kept.pending.lock();
            events.append(&mut pending);
            *pending = events.split_off(events.len().saturating_sub(MAX_PENDING));
            kept.arrival.notify_one();
        }
        outcome
    }

    pub async fn prune(&self) -> Result<usize, StoreError> {
        match &self.0 {
            Some(kept) => kept.store.prune_events(kept.clock.now() - kept.retention).await,
            None => Ok(0),
        }
    }
}

fn is_refusal_by_limit(kind: SignInEventKind) -> bool {
    use SignInEventKind::{LockedOut, NoRoute, OverBudget, OverLimit, TooSoon};
    matches!(kind, LockedOut | NoRoute | OverBudget | OverLimit | TooSoon)
}

impl DeliveryObserver for SignInEvents {
    fn observe(&self, message: &Message, outcome: SignInEventKind, code: &str) {
        let method = match message.content {
            Content::Code { .. } => message.to.channel().noun(),
            Content::Invitation { .. } => "invitation",
            _ => return,
        };
        if let Some(sub) = &message.user {
            self.record_with_detail(sub, outcome, method, None, code);
        }
    }
}
