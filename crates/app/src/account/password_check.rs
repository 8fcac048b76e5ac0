use std::{net::IpAddr, sync::Arc};

use chrono::TimeDelta;
use userme_domain::{Password, PasswordHash, hex_digest};
use userme_ports::{Clock, Counter, Counters, PasswordHasher};

use super::AccountError;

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
    fn network(&self) -> String {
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
    pub(super) hasher: Arc<dyn PasswordHasher>,
    pub(super) counters: Arc<dyn Counters>,
    pub(super) clock: Arc<dyn Clock>,
    limits: FailureLimits,
}

impl PasswordCheck {
    pub fn new(
        hasher: Arc<dyn PasswordHasher>,
        counters: Arc<dyn Counters>,
        clock: Arc<dyn Clock>,
        limits: FailureLimits,
    ) -> Self {
        Self { hasher, counters, clock, limits }
    }

    /// `account` tells accounts apart, whether they exist or not.
    pub(super) async fn verify(
        &self,
        account: &str,
        hash: Option<&PasswordHash>,
        password: &Password,
        origin: &Origin,
    ) -> Result<bool, AccountError> {
        // With the hash in it, a new password starts with a clean slate.
        let (guessed, network) =
            (hex_digest(&[account, hash.map_or("", PasswordHash::reveal)]), origin.network());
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
        let keys = vec![
            hex_digest(&["source", &guessed, known.unwrap_or(&network)]),
            hex_digest(&["account", &guessed]),
            hex_digest(&["address", &network]),
        ];
        let limits = [self.limits.per_source, self.limits.per_account, self.limits.per_address];
        let limits = if known.is_some() { &limits[..1] } else { &limits };

        self.admit(&keys, limits).await?;
        let right = self.hasher.verify(password, hash.cloned()).await?;
        let now = self.clock.now();
        if !right {
            self.counters.add(keys.clone(), now, now + self.limits.window).await?;
        }
        // Again, so that guesses sent all at once learn nothing past the limit.
        let limits: Vec<i32> = limits.iter().map(|limit| limit + i32::from(!right)).collect();
        self.admit(&keys, &limits).await?;
        if right {
            let forgiven = keys.into_iter().take(1).map(|key| (key, now));
            self.counters
                .reset(
                    marks.into_iter().map(|mark| (mark, now + KNOWN_FOR)).chain(forgiven).collect(),
                )
                .await?;
        }
        Ok(right)
    }

    async fn admit(&self, keys: &[String], limits: &[i32]) -> Result<(), AccountError> {
        let now = self.clock.now();
        let counters = self.counters.read(keys.to_vec(), now).await?;
        let spent = |(counter, limit): (Option<Counter>, &i32)| {
            counter.filter(|counter| counter.count >= *limit)
        };
        match counters
            .into_iter()
            .zip(limits)
            .filter_map(spent)
            .map(|counter| counter.expires_at)
            .max()
        {
            Some(until) => Err(AccountError::Throttled {
                seconds: (until - now).num_seconds().unsigned_abs() + 1,
            }),
            None => Ok(()),
        }
    }
}
