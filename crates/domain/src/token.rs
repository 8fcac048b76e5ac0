use std::sync::Arc;

use chrono::TimeDelta;

use crate::{AuthState, Refusal, Timestamp, User, UserKey};

pub const MAX_TOKEN_BYTES: usize = 32 * 1024;
pub const ADMIN_SCOPE: &str = "userme:admin";

/// What the operator has said about the tokens of one issuer.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct TrustedIssuer {
    /// Its `iss`.
    pub name: String,
    /// Accepted besides the environment id and the clients.
    pub audiences: Vec<String>,
    pub create_users: bool,
}

/// The standard claims that a user is created from.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct ProfileClaims {
    pub name: Option<String>,
    pub picture: Option<String>,
    pub username: Option<String>,
    pub email: Option<String>,
    pub email_verified: bool,
    pub phone_number: Option<String>,
    pub gender: Option<String>,
    pub groups: Vec<String>,
}

/// A token with a good signature. Whether it counts now, and for whom, is still to be checked.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct VerifiedToken {
    pub issuer: Arc<TrustedIssuer>,
    pub user: UserKey,
    pub audiences: Vec<String>,
    pub expires_at: Timestamp,
    pub issued_at: Option<Timestamp>,
    pub not_before: Option<Timestamp>,
    /// Scopes, separated by spaces.
    pub scope: String,
    /// It says that its bearer has not signed in.
    pub anonymous: bool,
    /// A program got it for itself. It creates no user, and counts only for one that an operator made.
    pub service: bool,
    /// The session that the built-in issuer made it for.
    pub session: Option<String>,
    /// Kept only for an issuer that creates users.
    pub claims: Option<Box<ProfileClaims>>,
    /// The verifier's own mark for the keys that it checked the signature with.
    pub key_set: u64,
}

impl VerifiedToken {
    pub fn new(
        issuer: Arc<TrustedIssuer>,
        user: UserKey,
        audiences: Vec<String>,
        expires_at: Timestamp,
    ) -> Self {
        Self {
            issuer,
            user,
            audiences,
            expires_at,
            issued_at: None,
            not_before: None,
            scope: String::new(),
            anonymous: false,
            service: false,
            session: None,
            claims: None,
            key_set: 0,
        }
    }

    /// In a session of ours the user decides, and not the token: it outlives their signing up.
    pub fn stands_for_no_one(&self) -> bool {
        self.anonymous && self.session.is_none()
    }

    pub fn has_scope(&self, scope: &str) -> bool {
        self.scope.split(' ').any(|granted| granted == scope)
    }

    /// `leeway` forgives an issuer whose clock is ahead. It never lengthens a token's life.
    pub fn check_lifetime(&self, now: Timestamp, leeway: TimeDelta) -> Result<(), Refusal> {
        if self.expires_at <= now {
            return Err(Refusal::Expired(self.expires_at));
        }
        match self.not_before.max(self.issued_at) {
            Some(start) if start > now && start - now > leeway => Err(Refusal::NotYetValid(start)),
            _ => Ok(()),
        }
    }

    /// A token that does not say when it was issued may be as old as any.
    pub fn predates(&self, time: Timestamp) -> bool {
        self.issued_at.is_none_or(|issued| issued <= time)
    }

    /// Whether a sign-out has ended it. That its session has expired does not count here.
    pub fn check_not_ended(&self, user: &User) -> Result<(), Refusal> {
        AuthState::from(user).check_not_ended(self, Timestamp::MIN_UTC)
    }
}
