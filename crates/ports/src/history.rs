use async_trait::async_trait;
use userme_domain::{Sub, Timestamp};

use crate::StoreError;

/// One sign-in that succeeded.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SignInRecord {
    /// Who signed in.
    pub sub: Sub,
    /// When.
    pub at: Timestamp,
    /// Such as `password`, `email`, or a provider's id.
    pub method: String,
    /// With which client.
    pub client_id: String,
    /// On which device.
    pub device_id: String,
    /// From which IP address.
    pub address: String,
    /// With which program.
    pub user_agent: String,
}

/// What is counted by the day. The counts name no one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum SignInMetric {
    /// A user made their own account.
    SignUp,
    /// A sign-in succeeded.
    SignIn,
    /// A password, code, ticket or identity was refused.
    Failure,
}

/// How often something happened on one day.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct DayCount {
    /// In UTC, counted from 1970-01-01.
    pub day: i32,
    /// What happened.
    pub tally: SignInMetric,
    /// How often.
    pub count: i64,
}

/// Who signed in when. The login check never touches it.
#[cfg_attr(feature = "mock", mockall::automock)]
#[async_trait]
pub trait SignInHistory: Send + Sync {
    /// Keeps it until it is pruned, or its user is deleted.
    async fn record(&self, record: &SignInRecord) -> Result<(), StoreError>;

    /// The user's records with their numbers, newest first, from below the number `before`.
    async fn sign_ins(
        &self,
        sub: &Sub,
        before: Option<i64>,
        limit: usize,
    ) -> Result<Vec<(i64, SignInRecord)>, StoreError>;

    /// Removes the records from before `time`, and says how many.
    async fn prune(&self, time: Timestamp) -> Result<usize, StoreError>;

    /// Adds to the stored counts, losing no concurrent addition.
    async fn add_counts(&self, counts: Vec<DayCount>) -> Result<(), StoreError>;

    /// The counts of `first_day` and later, in any order.
    async fn counts(&self, first_day: i32) -> Result<Vec<DayCount>, StoreError>;
}
