use std::net::IpAddr;

use async_trait::async_trait;
use userme_domain::{Authentication, User};

use crate::StoreError;

/// A sign-in whose credential was right, and whose user's status lets them in.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct SignInAttempt {
    /// Who is signing in.
    pub user: User,
    /// How they have proved it so far.
    pub authentication: Authentication,
    /// The client, or `console`.
    pub client_id: String,
    /// The caller's IP address, as the trusted proxies report it.
    pub address: IpAddr,
}

impl SignInAttempt {
    /// An attempt of these parts.
    pub fn new(
        user: User,
        authentication: Authentication,
        client_id: String,
        address: IpAddr,
    ) -> Self {
        Self { user, authentication, client_id, address }
    }
}

/// What a [`SignInPolicy`] says of a sign-in.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decision {
    /// Start the session.
    Allow,
    /// Start none. The user is shown this reason.
    Deny(String),
    /// Start none before a second step. The policy is then asked again, with `second_factor` set.
    Challenge,
}

/// Decides on every sign-in, by any method, just before its session starts.
#[cfg_attr(feature = "mock", mockall::automock)]
#[async_trait]
pub trait SignInPolicy: Send + Sync {
    /// It may be asked more than once for one sign-in. After an error, no session starts.
    async fn decide(&self, attempt: &SignInAttempt) -> Result<Decision, StoreError>;
}

/// The policy that adds no rule.
#[derive(Debug, Clone, Copy)]
pub struct AllowAll;

#[async_trait]
impl SignInPolicy for AllowAll {
    async fn decide(&self, _: &SignInAttempt) -> Result<Decision, StoreError> {
        Ok(Decision::Allow)
    }
}
