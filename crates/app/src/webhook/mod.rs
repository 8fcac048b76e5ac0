//! Tells one receiver of each change: at least once, and in order for each user.
//!
//! A lease in the database lets one server at a time deliver.

mod circuit_breaker;
mod failure;

use std::{
    convert::Infallible,
    ops::ControlFlow::{self, Break, Continue},
    sync::Arc,
    time::Duration,
};

use chrono::TimeDelta;
use parking_lot::Mutex;
use tokio::time::{sleep, timeout};
use userme_domain::{Timestamp, excerpt, random_text};
use userme_ports::{Backlog, Clock, Event, EventQueue, EventReceiver, SendError, StoreError};

use self::{
    circuit_breaker::{CircuitBreaker, backoff},
    failure::{Failure, describe, retry_after},
};

const POLL: Duration = Duration::from_millis(500);
const SEND_TIMEOUT: Duration = Duration::from_secs(15);
/// How long a server that was killed keeps the others waiting.
const LEASE: TimeDelta = TimeDelta::seconds(10);
const RENEW_LEASE: Duration = Duration::from_secs(3);
const BATCH: usize = 100;
/// It also bounds what a receiver's `Retry-After` can ask for.
const LONGEST_RETRY: Duration = Duration::from_secs(600);

#[derive(Clone)]
pub struct Webhook {
    name: String,
    receiver: Arc<dyn EventReceiver>,
    queue: Arc<dyn EventQueue>,
    clock: Arc<dyn Clock>,
    retention: TimeDelta,
    /// This server's name on the lease.
    holder: String,
    /// From the receiver's `Retry-After`. The lease lasts as long, so that no server sends sooner.
    throttled_until: Arc<Mutex<Option<Timestamp>>>,
}

/// The receiver has answered 410.
struct Gone;

impl Webhook {
    pub fn new(
        name: String,
        receiver: Arc<dyn EventReceiver>,
        queue: Arc<dyn EventQueue>,
        clock: Arc<dyn Clock>,
        retention: TimeDelta,
    ) -> Self {
        let holder = random_text::<12>();
        Self { name, receiver, queue, clock, retention, holder, throttled_until: Arc::default() }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Subscribes unless that was done lately. It avoids the write, so that a long import does not hold up a start.
    pub async fn ensure_subscribed(&self) -> Result<(), StoreError> {
        let until = self.queue.subscribed_until(&self.name).await?;
        if until > Some(self.clock.now() + self.retention / 2) {
            Ok(())
        } else {
            self.subscribe().await
        }
    }

    /// A subscription that no process renews ends after the retention, as when the webhook has
    /// been removed from the settings.
    async fn subscribe(&self) -> Result<(), StoreError> {
        self.queue.subscribe(&self.name, self.clock.now() + self.retention).await
    }

    /// Renews the subscription, and drops the events that are past their retention.
    pub async fn keep_up(&self) -> Result<(), StoreError> {
        self.subscribe().await?;
        let events = self.queue.give_up(&self.name, self.clock.now() - self.retention).await?;
        if events > 0 {
            tracing::error!(webhook = self.name, events, "events were dropped undelivered");
        }
        Ok(())
    }

    pub async fn backlog(&self) -> Result<Backlog, StoreError> {
        self.queue.backlog(&self.name).await
    }

    /// Delivers until the receiver answers 410.
    pub async fn run(&self) {
        let mut breaker = CircuitBreaker::default();
        loop {
            match self.poll(&mut breaker).await {
                Ok(Continue(())) => sleep(POLL).await,
                Ok(Break(Gone)) => break,
                Err(cause) => {
                    tracing::warn!(webhook = self.name, %cause, "events cannot be read or settled");
                    sleep(RENEW_LEASE).await;
                }
            }
        }
        tracing::error!(
            webhook = self.name,
            "the receiver answered 410; this server sends it nothing more until it is restarted"
        );
    }

    /// Releases the lease, so that another server can go on as soon as the receiver allows.
    /// Call it when [`Self::run`] has been dropped.
    pub async fn step_back(&self) -> Result<(), StoreError> {
        self.hold_lease(TimeDelta::zero()).await.map(drop)
    }

    /// A server with nothing to send only reads.
    async fn poll(&self, breaker: &mut CircuitBreaker) -> Result<ControlFlow<Gone>, StoreError> {
        if self.sendable(breaker).await?.is_empty() || !self.hold_lease(LEASE).await? {
            return Ok(Continue(()));
        }
        let flow = tokio::select! {
            outcome = self.deliver_due(breaker) => outcome?,
            Err(lost) = self.renew_lease() => return Err(lost),
        };
        // The others' breakers are closed, so they should not take over at once.
        self.hold_lease(if breaker.is_open() { LEASE } else { TimeDelta::zero() }).await?;
        Ok(flow)
    }

    /// False if another server has the lease.
    async fn hold_lease(&self, length: TimeDelta) -> Result<bool, StoreError> {
        let now = self.clock.now();
        let until = self.throttled_until.lock().unwrap_or(now).max(now + length);
        self.queue.take_turn(&self.name, &self.holder, now, until).await
    }

    async fn renew_lease(&self) -> Result<Infallible, StoreError> {
        loop {
            sleep(RENEW_LEASE).await;
            if timeout(RENEW_LEASE, self.hold_lease(LEASE)).await != Ok(Ok(true)) {
                return Err(StoreError::Unavailable(
                    "this server's lease could not be renewed".into(),
                ));
            }
        }
    }

    async fn sendable(&self, breaker: &CircuitBreaker) -> Result<Vec<Event>, StoreError> {
        let now = self.clock.now();
        if *self.throttled_until.lock() > Some(now) {
            return Ok(Vec::new());
        }
        Ok(breaker.admit(self.queue.due(&self.name, now, BATCH).await?))
    }

    async fn deliver_due(
        &self,
        breaker: &mut CircuitBreaker,
    ) -> Result<ControlFlow<Gone>, StoreError> {
        loop {
            let events = self.sendable(breaker).await?;
            if events.is_empty() {
                return Ok(Continue(()));
            }
            for event in events {
                match self.deliver(&event).await? {
                    None | Some(Failure::Rejected) => breaker.record_success(),
                    Some(Failure::Gone) => return Ok(Break(Gone)),
                    Some(Failure::Unavailable | Failure::Throttled) => {
                        breaker.record_failure();
                        break;
                    }
                }
            }
        }
    }

    /// Settles the event, or schedules its retry and says what kind of failure it met.
    async fn deliver(&self, event: &Event) -> Result<Option<Failure>, StoreError> {
        let late =
            |_| Err(SendError::Unreachable(format!("no answer in {} s", SEND_TIMEOUT.as_secs())));
        let Err(error) =
            timeout(SEND_TIMEOUT, self.receiver.deliver(event)).await.unwrap_or_else(late)
        else {
            return self.queue.settle(event.id).await.map(|()| None);
        };
        tracing::warn!(webhook = self.name, cause = %error, "an event was not delivered, and is kept");
        let now = self.clock.now();
        let failure = Failure::of(&error);
        let asked = retry_after(&error).unwrap_or_default().min(LONGEST_RETRY);
        if failure == Failure::Throttled {
            *self.throttled_until.lock() = Some(now + asked);
        }
        let wait = backoff(event.failures.unsigned_abs(), LONGEST_RETRY).max(asked);
        self.queue.put_off(event.id, now + wait, &excerpt(&describe(&error))).await?;
        Ok(Some(failure))
    }
}
