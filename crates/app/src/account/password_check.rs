use std::{net::IpAddr, sync::Arc};

use chrono::TimeDelta;
use userme_domain::{Password, PasswordHash, hex_digest};
use userme_ports::{Clock, Counters, PasswordHasher, StoreError};

use crate::{
    account::AccountError, account::keyed_semaphore::KeyedSemaphore, rate_limit::Attempts,
};

const KNOWN_FOR: TimeDelta = TimeDelta::days(90);

/// Where a request comes from.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Origin {
    pub address: IpAddr,
    pub device_id: Option<String>,
    pub user_agent: String,
}

impl Origin {
    pub fn new(address: IpAddr) -> Self {
        Self { address, device_id: None, user_agent: String::new() }
    }

    /// One IPv6 subscriber has a whole /64.
    pub(crate) fn network(&self) -> String {
        match self.address.to_canonical() {
            IpAddr::V4(address) => address.to_string(),
            IpAddr::V6(address) => format!("{:x}", address.to_bits() >> 64),
        }
    }
}

/// How many wrong passwords are taken within one `window`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct FailureLimits {
    pub window: TimeDelta,
    /// For one account from one address or known device.
    pub per_source: i32,
    pub per_account: i32,
    pub per_address: i32,
}

impl Default for FailureLimits {
    fn default() -> Self {
        Self { window: TimeDelta::minutes(15), per_source: 10, per_account: 20, per_address: 50 }
    }
}

/// Checks passwords, and throttles guessing.
///
/// A device or address that has given the account's right password before answers only for its
/// own failures, so a stranger cannot lock the owner out.
#[derive(Clone)]
pub struct PasswordCheck {
    hasher: Arc<dyn PasswordHasher>,
    pub(crate) counters: Arc<dyn Counters>,
    pub(crate) clock: Arc<dyn Clock>,
    limits: FailureLimits,
    turns: Arc<KeyedSemaphore>,
}

impl PasswordCheck {
    pub fn new(
        hasher: Arc<dyn PasswordHasher>,
        counters: Arc<dyn Counters>,
        clock: Arc<dyn Clock>,
        limits: FailureLimits,
    ) -> Self {
        Self { hasher, counters, clock, limits, turns: Arc::default() }
    }

    pub(crate) async fn hash(&self, password: &Password) -> Result<PasswordHash, StoreError> {
        self.hasher.hash(&password.composed()).await
    }

    async fn matches(
        &self,
        password: &Password,
        hash: Option<&PasswordHash>,
    ) -> Result<bool, StoreError> {
        for (tried, spelling) in password.spellings().iter().enumerate() {
            match self.hasher.verify(spelling, hash.cloned()).await {
                Ok(false) => {}
                // One spelling was judged, so the guess must count.
                Err(_) if tried > 0 => break,
                outcome => return outcome,
            }
        }
        Ok(false)
    }

    /// `account` tells accounts apart, whether they exist or not.
    pub(crate) async fn verify(
        &self,
        account: &str,
        hash: Option<&PasswordHash>,
        password: &Password,
        origin: &Origin,
    ) -> Result<bool, AccountError> {
        // With the hash in it, a new password starts with a clean slate.
        let guessed = hex_digest(&[account, hash.map_or("", PasswordHash::reveal)]);
        let network = origin.network();
        let sources: Vec<String> = origin
            .device_id
            .iter()
            .map(|id| format!("device {id}"))
            .chain([network.clone()])
            .collect();
        let marks: Vec<String> =
            sources.iter().map(|source| hex_digest(&["known", account, source])).collect();
        let marked = self.counters.read(marks.clone(), self.clock.now()).await?;
        let known = sources.iter().zip(marked).find_map(|(source, mark)| mark.map(|_| source));
        let keys = [
            hex_digest(&["source", &guessed, known.unwrap_or(&network)]),
            hex_digest(&["account", &guessed]),
            hex_digest(&["address", &network]),
        ];
        let limits = [self.limits.per_source, self.limits.per_account, self.limits.per_address];
        let limits = if known.is_some() { &limits[..1] } else { &limits };

        let attempts = Attempts { counters: &*self.counters, keys: &keys, limits };

        attempts.look(self.clock.now()).await?;
        let _turn = self.turns.take(keys.iter().zip(limits)).await?;
        let now = self.clock.now();
        let counted = attempts.count(now, now + self.limits.window).await?;
        let outcome = self.matches(password, hash).await;
        if outcome == Ok(false) {
            return Ok(false);
        }
        // A password that could not be checked was no guess either.
        let now = self.clock.now();
        attempts.forgive(counted, now).await?;
        outcome?;
        let [source, ..] = keys;
        let known = marks.into_iter().map(|mark| (mark, now + KNOWN_FOR));
        self.counters.reset(known.chain([(source, now)]).collect()).await?;
        Ok(true)
    }
}
