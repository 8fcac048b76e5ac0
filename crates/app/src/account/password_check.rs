use std::sync::Arc;

use chrono::TimeDelta;
use userme_domain::{Invalid, Password, PasswordHash, hex_digest};
use userme_ports::{Clock, Counters, PasswordHasher, StoreError};

use super::{
    common_passwords::is_common_password, error::AccountError, keyed_semaphore::KeyedSemaphore,
};
use crate::{
    Origin, UserError,
    known_sources::KnownSources,
    rate_limit::{Limit, RateLimiter},
};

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

/// Checks passwords, and rate limits guessing.
#[derive(Clone)]
pub struct PasswordCheck {
    hasher: Arc<dyn PasswordHasher>,
    counters: Arc<dyn Counters>,
    clock: Arc<dyn Clock>,
    limiter: RateLimiter,
    known_sources: KnownSources,
    limits: FailureLimits,
    in_progress: Arc<KeyedSemaphore>,
    refuses_common: bool,
}

impl PasswordCheck {
    pub fn new(
        hasher: Arc<dyn PasswordHasher>,
        counters: Arc<dyn Counters>,
        clock: Arc<dyn Clock>,
        limits: FailureLimits,
    ) -> Self {
        Self {
            limiter: RateLimiter::new(counters.clone(), clock.clone()),
            known_sources: KnownSources::new(counters.clone(), clock.clone()),
            in_progress: Arc::default(),
            hasher,
            counters,
            clock,
            limits,
            refuses_common: false,
        }
    }

    /// Whether a new password must not be a common one. Those that users already have keep working.
    pub fn refusing_common(self, refuses_common: bool) -> Self {
        Self { refuses_common, ..self }
    }

    pub(crate) fn counters(&self) -> Arc<dyn Counters> {
        self.counters.clone()
    }

    pub(crate) fn clock(&self) -> Arc<dyn Clock> {
        self.clock.clone()
    }

    /// For a password that someone has just chosen.
    pub(crate) async fn hash_new(&self, password: &Password) -> Result<PasswordHash, UserError> {
        if self.refuses_common && is_common_password(password) {
            return Err(Invalid::new("password", "is too common, and so is easy to guess").into());
        }
        Ok(self.hash(password).await?)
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
                // One spelling has been checked already, so the guess must count.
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
        self.attempt(account, hash, hash, password, origin).await
    }

    /// As a wrong password for an account with this `hash`, whatever the password is.
    pub(crate) async fn refuse(
        &self,
        account: &str,
        hash: Option<&PasswordHash>,
        password: &Password,
        origin: &Origin,
    ) -> Result<bool, AccountError> {
        self.attempt(account, hash, None, password, origin).await
    }

    /// The limits on a guess: for the account from this source, for the account, and for the address.
    pub(crate) async fn limits_of(
        &self,
        account: &str,
        hash: Option<&PasswordHash>,
        origin: &Origin,
    ) -> Result<[Limit; 3], StoreError> {
        // With the hash in the key, a new password starts with no failures.
        let target = hex_digest(&[account, hash.map_or("", PasswordHash::reveal)]);
        let network = origin.network();
        let known = self.known_sources.find(account, origin).await?;
        let limit = |key: &[&str], max| {
            Limit::with_key("wrong passwords", hex_digest(key), max, self.limits.window)
        };
        Ok([
            limit(&["source", &target, known.as_ref().unwrap_or(&network)], self.limits.per_source),
            limit(&["account", &target], self.limits.per_account).exempt_if(known.is_some()),
            limit(&["address", &network], self.limits.per_address).exempt_if(known.is_some()),
        ])
    }

    async fn attempt(
        &self,
        account: &str,
        hash: Option<&PasswordHash>,
        to_match: Option<&PasswordHash>,
        password: &Password,
        origin: &Origin,
    ) -> Result<bool, AccountError> {
        let limits = self.limits_of(account, hash, origin).await?;
        self.limiter.check(&limits).await?;
        let _permits = self.in_progress.acquire(&limits).await?;
        let charge = self.limiter.charge(&limits).await?;
        let outcome = self.matches(password, to_match).await;
        if outcome == Ok(false) {
            return Ok(false);
        }
        // A password that could not be checked was no guess either.
        self.limiter.refund(charge).await?;
        outcome?;
        let [from_source, ..] = limits;
        self.known_sources.remember(account, origin, Some(from_source.key)).await?;
        Ok(true)
    }
}
