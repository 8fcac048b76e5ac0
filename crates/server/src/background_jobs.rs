//! The work that a server does besides answering requests. Every replica runs every job, so none
//! needs a leader.

use std::{sync::Arc, time::Duration};

use futures_util::future::join_all;
use prometheus_client::metrics::{family::Family, gauge::Gauge};
use userme_adapters::cache::{CachedUsers, CachedVerifier};
use userme_app::{History, MAX_TOKEN_LIFETIME, Webhook, session::LastSeen};
use userme_ports::{ChangeFeed, Storage, StoreError};

use crate::parts::Environment;

/// For each webhook, the events that wait.
pub(crate) type Backlogs = Family<[(&'static str, String); 1], Gauge>;

pub(crate) struct BackgroundJobs {
    pub(crate) tokens: Arc<CachedVerifier>,
    pub(crate) cache: Option<Arc<CachedUsers>>,
    pub(crate) log: Option<Arc<dyn ChangeFeed>>,
    pub(crate) last_seen: Arc<LastSeen>,
    pub(crate) history: History,
    pub(crate) webhooks: Vec<Webhook>,
    pub(crate) backlogs: Backlogs,
}

impl BackgroundJobs {
    /// Runs until it is dropped.
    pub(crate) async fn run(&self, environment: &Environment<'_>) {
        let Self { tokens, cache, log, last_seen, history, webhooks, .. } = self;
        let Storage { sessions, counters, keys, stash, anonymous, events, .. } =
            environment.storage;
        let now = || environment.clock.now();
        let follow = async || match cache {
            Some(cache) => cache.catch_up().await,
            None => Ok(()),
        };
        let prune_log = async || match log {
            Some(log) => log.prune().await,
            None => Ok(()),
        };
        let prune_stash = async || match stash {
            Some(stash) => stash.prune(now()).await,
            None => Ok(0),
        };
        let expire_anonymous =
            async || match (anonymous, environment.settings.anonymous_retention()) {
                (Some(users), Some(retention)) => {
                    users.remove_unused(now() - retention, now()).await
                }
                _ => Ok(0),
            };
        let forget_tokens = async || {
            tokens.forget_expired(now());
            Ok(())
        };
        let prune_events = async || {
            for webhook in webhooks {
                webhook.keep_up().await?;
            }
            match events {
                Some(events) => events.prune(now()).await,
                None => Ok(0),
            }
        };
        tokio::join!(
            join_all(webhooks.iter().map(Webhook::run)),
            every(2, "measure the webhooks' backlogs", async || self.measure_backlogs().await),
            every(600, "drop old events", prune_events),
            history.events().keep_writing(),
            every(3600, "prune failed sign-ins", async || history.events().prune().await),
            every(5, "count sign-ins", async || history.flush().await),
            every(3600, "prune the sign-in history", async || history.prune().await),
            every(1, "note when sessions were last seen", async || last_seen.flush().await),
            every(600, "remove expired sessions", async || sessions.prune(now()).await),
            every(600, "remove expired counters", async || counters.prune(now()).await),
            every(600, "remove expired codes", prune_stash),
            every(3600, "remove unused anonymous users", expire_anonymous),
            every(300, "forget expired tokens", forget_tokens),
            every(10, "follow the change log", follow),
            every(60, "prune the change log", prune_log),
            every(3600, "prune the audit trail", async || environment.audit.prune().await),
            every(3600, "withdraw old signing keys", async || keys
                .withdraw(now() - MAX_TOKEN_LIFETIME)
                .await),
        );
    }

    /// Saves the sign-in counts and failures, and hands the webhooks to another replica. Errors are ignored: a
    /// lease runs out by itself.
    pub(crate) async fn shut_down(&self) {
        let _ = self.history.flush().await;
        let _ = self.history.events().flush().await;
        join_all(self.webhooks.iter().map(Webhook::step_back)).await;
    }

    async fn measure_backlogs(&self) -> Result<(), StoreError> {
        for webhook in &self.webhooks {
            let events = webhook.backlog().await?.events.cast_signed();
            self.backlogs.get_or_create(&[("webhook", webhook.name().to_owned())]).set(events);
        }
        Ok(())
    }
}

async fn every<T>(seconds: u64, job: &str, work: impl AsyncFn() -> Result<T, StoreError>) {
    loop {
        if let Err(cause) = work().await {
            tracing::warn!(job, %cause, "a background job failed, and will run again");
        }
        tokio::time::sleep(Duration::from_secs(seconds)).await;
    }
}
