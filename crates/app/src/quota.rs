//! Limits on what costs money, or fills the database.

use chrono::TimeDelta;
use userme_domain::{Timestamp, hex_digest};
use userme_ports::Counters;

use crate::{
    account::AccountError,
    authn::AuthError,
    rate_limit::{Attempts, Counted},
};

pub(crate) struct Quota {
    /// What there are too many of. It also tells the quotas' counters apart.
    what: &'static str,
    key: [String; 1],
    limit: [i32; 1],
    window: TimeDelta,
}

impl Quota {
    pub(crate) fn new(what: &'static str, whose: &str, limit: i32, window: TimeDelta) -> Self {
        Self { what, key: [hex_digest(&["quota", what, whose])], limit: [limit], window }
    }

    pub(crate) fn attempts<'a>(&'a self, counters: &'a dyn Counters) -> Attempts<'a> {
        Attempts { counters, keys: &self.key, limits: &self.limit }
    }

    /// Refuses if it is used up.
    pub(crate) async fn look(
        &self,
        counters: &dyn Counters,
        now: Timestamp,
    ) -> Result<(), AuthError> {
        self.attempts(counters).look(now).await.map_err(|error| self.named(error))
    }

    pub(crate) async fn charge(
        &self,
        counters: &dyn Counters,
        now: Timestamp,
    ) -> Result<Counted, AuthError> {
        self.look(counters, now).await?;
        self.attempts(counters)
            .count(now, now + self.window)
            .await
            .map_err(|error| self.named(error))
    }

    fn named(&self, error: AccountError) -> AuthError {
        match error {
            AccountError::Throttled { seconds } => AuthError::Limited { what: self.what, seconds },
            other => other.into(),
        }
    }
}

/// Charges all of them, or none.
pub(crate) async fn charge_all(
    quotas: &[Quota],
    counters: &dyn Counters,
    now: Timestamp,
) -> Result<(), AuthError> {
    let mut charged = Vec::new();
    for quota in quotas {
        match quota.charge(counters, now).await {
            Ok(counted) => charged.push((quota, counted)),
            Err(refusal) => {
                for (quota, counted) in charged {
                    quota.attempts(counters).forgive(counted, now).await?;
                }
                return Err(refusal);
            }
        }
    }
    Ok(())
}
