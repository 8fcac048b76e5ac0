//! Sends in the background, so that neither a gateway's delay nor its answer reaches a caller.

use std::{
    collections::{BTreeMap, HashMap},
    sync::{Arc, OnceLock},
    time::Duration,
};

use async_trait::async_trait;
use parking_lot::Mutex;
use tokio::{
    runtime::Handle,
    sync::Semaphore,
    time::{Instant, sleep, timeout},
};
use userme_domain::{Address, Channel, excerpt};
use userme_ports::{CodeSender, Content, DeliveryObserver, Message, SendError, SignInEventKind};

const MAX_WAITING: u32 = 1000;
const DEFAULT_CONNECTIONS: usize = 8;
const SEND_TIMEOUT: Duration = Duration::from_secs(20);
/// The longest wait for a free connection. After this the user has asked for another code, or left.
const MAX_WAIT: Duration = Duration::from_secs(120);
/// Half of a code's life, so that a late one can still be typed in.
const RETRY_FOR: Duration = Duration::from_secs(300);
const FIRST_BACKOFF: Duration = Duration::from_secs(1);
const MAX_BACKOFF: Duration = Duration::from_secs(20);
/// Bounds the metric's labels, since gateways choose their own error codes.
const MAX_SERIES: usize = 100;

/// The channel, the outcome, and the gateway's code for a refusal.
pub(crate) type Series = (&'static str, &'static str, String);

/// Accepts a message at once, and retries temporary failures. The outcome goes to the log and to a metric.
pub struct Outbox {
    runtime: Handle,
    shared: Arc<Shared>,
}

struct Shared {
    sender: Arc<dyn CodeSender>,
    observer: OnceLock<Arc<dyn DeliveryObserver>>,
    mail: Queue,
    sms: Queue,
    counts: Mutex<BTreeMap<Series, u64>>,
    /// The newest code on its way to each address. An older one no longer works, so is not retried.
    newest_codes: Mutex<HashMap<String, Arc<Message>>>,
}

/// Each channel has its own, so that a gateway that hangs does not hold up the other.
struct Queue {
    capacity: Arc<Semaphore>,
    connections: Semaphore,
}

impl Queue {
    fn new(connections: usize) -> Self {
        let capacity = Arc::new(Semaphore::new(MAX_WAITING as usize));
        Self { capacity, connections: Semaphore::new(connections) }
    }
}

impl Outbox {
    /// The sending is done on `runtime`, which should not be one that answers requests.
    pub fn new(sender: Arc<dyn CodeSender>, runtime: Handle) -> Self {
        Self::with_mail_connections(sender, runtime, None)
    }

    /// As [`Self::new`], with a limit on the mails that are sent at once.
    pub fn with_mail_connections(
        sender: Arc<dyn CodeSender>,
        runtime: Handle,
        connections: Option<usize>,
    ) -> Self {
        let shared = Shared {
            sender,
            observer: OnceLock::new(),
            mail: Queue::new(connections.unwrap_or(DEFAULT_CONNECTIONS)),
            sms: Queue::new(DEFAULT_CONNECTIONS),
            counts: Mutex::default(),
            newest_codes: Mutex::default(),
        };
        Self { runtime, shared: Arc::new(shared) }
    }

    /// Also tells `observer` each outcome. An outbox keeps the first that it is given.
    pub fn observed_by(self, observer: Arc<dyn DeliveryObserver>) -> Self {
        self.shared.observer.get_or_init(|| observer);
        self
    }

    /// Waits until every message has been sent or given up.
    pub async fn drained(&self) {
        for queue in [&self.shared.mail, &self.shared.sms] {
            drop(queue.capacity.acquire_many(MAX_WAITING).await);
        }
    }

    pub(crate) fn counts(&self) -> BTreeMap<Series, u64> {
        self.shared.counts.lock().clone()
    }
}

#[async_trait]
impl CodeSender for Outbox {
    fn reaches(&self, channel: Channel) -> bool {
        self.shared.sender.reaches(channel)
    }

    async fn send(&self, message: &Message) -> Result<(), SendError> {
        let shared = self.shared.clone();
        let Ok(place) = shared.queue(message).capacity.clone().try_acquire_owned() else {
            shared.failed(message, "dropped", "", "too many messages are waiting");
            return Ok(());
        };
        let message = Arc::new(message.clone());
        if is_code(&message) {
            shared.newest_codes.lock().insert(message.to.key(), message.clone());
        }
        self.runtime.spawn(async move {
            shared.deliver(&message).await;
            let mut newest_codes = shared.newest_codes.lock();
            if is_newest(&newest_codes, &message) {
                newest_codes.remove(&message.to.key());
            }
            drop(place);
        });
        Ok(())
    }

    async fn probe(&self, channel: Channel) -> Result<bool, SendError> {
        let outcome = timeout(SEND_TIMEOUT, self.shared.sender.probe(channel)).await;
        outcome.map_err(|_| SendError::Unreachable(no_answer()))?
    }
}

impl Shared {
    fn queue(&self, message: &Message) -> &Queue {
        match message.to.channel() {
            Channel::Mail => &self.mail,
            Channel::Sms => &self.sms,
        }
    }

    async fn deliver(&self, message: &Arc<Message>) {
        let deadline = Instant::now() + RETRY_FOR;
        let mut backoff = FIRST_BACKOFF;
        while let Some((code, reason)) = self.attempt(message).await {
            if backoff == FIRST_BACKOFF {
                let outcome = if code.is_empty() { "unreachable" } else { "deferred" };
                let cause = format!("{reason}; it will be retried");
                self.report(message, SignInEventKind::Delayed, outcome, &code, &cause);
            }
            // The jitter spreads out a burst that was refused together.
            sleep(backoff.mul_f64(rand::random_range(0.5..1.0))).await;
            backoff = MAX_BACKOFF.min(backoff * 2);
            if is_code(message) && !is_newest(&self.newest_codes.lock(), message) {
                return self.failed(message, "dropped", "", "a newer code has replaced it");
            }
            if Instant::now() >= deadline {
                return self.failed(message, "dropped", &code, &reason);
            }
        }
    }

    /// Records a final outcome, or returns the code and the reason of a temporary failure.
    async fn attempt(&self, message: &Message) -> Option<(String, String)> {
        let connection = timeout(MAX_WAIT, self.queue(message).connections.acquire()).await;
        if connection.is_err() {
            self.failed(message, "dropped", "", "it waited too long for a connection");
            return None;
        }
        match timeout(SEND_TIMEOUT, self.sender.send(message)).await {
            Ok(Ok(())) => {
                self.observe(message, SignInEventKind::Sent, "");
                self.count(message, "sent", String::new())
            }
            Ok(Err(SendError::Temporary { code, reason })) => return Some((code, reason)),
            Ok(Err(SendError::Refused { code, reason })) => {
                self.failed(message, "refused", &code, &reason)
            }
            Ok(Err(error)) => self.failed(message, "unreachable", "", &error.to_string()),
            Err(_) => self.failed(message, "timeout", "", &no_answer()),
        }
        None
    }

    fn failed(&self, message: &Message, outcome: &'static str, code: &str, cause: &str) {
        let kind = match outcome {
            "refused" => SignInEventKind::Refused,
            _ => SignInEventKind::Undelivered,
        };
        self.report(message, kind, outcome, code, cause);
    }

    fn report(
        &self,
        message: &Message,
        kind: SignInEventKind,
        outcome: &'static str,
        code: &str,
        cause: &str,
    ) {
        let mut code = excerpt(&without_secrets(code, message));
        code.retain(|c| c.is_ascii_alphanumeric() || "._-".contains(c));
        let cause: String = without_secrets(cause, message).chars().take(500).collect();
        let channel = message.to.channel().as_str();
        tracing::warn!(channel, outcome, code, cause, "a message was not sent");
        self.observe(message, kind, &code);
        self.count(message, outcome, code);
    }

    fn observe(&self, message: &Message, kind: SignInEventKind, code: &str) {
        if let Some(observer) = self.observer.get() {
            observer.observe(message, kind, code);
        }
    }

    fn count(&self, message: &Message, outcome: &'static str, code: String) {
        let mut series = (message.to.channel().as_str(), outcome, code);
        let mut counts = self.counts.lock();
        if counts.len() >= MAX_SERIES && !counts.contains_key(&series) {
            series.2.clear();
        }
        *counts.entry(series).or_default() += 1;
    }
}

fn is_code(message: &Message) -> bool {
    matches!(message.content, Content::Code { .. })
}

fn is_newest(newest_codes: &HashMap<String, Arc<Message>>, message: &Arc<Message>) -> bool {
    newest_codes.get(&message.to.key()).is_some_and(|newest| Arc::ptr_eq(newest, message))
}

fn no_answer() -> String {
    format!("the gateway gave no answer in {} s", SEND_TIMEOUT.as_secs())
}

/// A gateway may quote what it was given.
fn without_secrets(text: &str, message: &Message) -> String {
    let mut text = text.replace(&message.to.to_string(), "[address]");
    if let Address::Email(email) = &message.to {
        text = text.replace(&*email.with_ascii_domain(), "[address]");
    }
    match &message.content {
        Content::Code { code, .. } => text.replace(code, "[code]"),
        Content::Invitation { link, .. } => {
            text.replace(link.rsplit('=').next().unwrap_or(link), "[key]")
        }
        _ => text,
    }
}

#[cfg(test)]
mod tests;
