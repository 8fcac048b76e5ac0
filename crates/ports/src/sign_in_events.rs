use async_trait::async_trait;
use userme_domain::{Sub, Timestamp};

use crate::StoreError;

/// How many failures a store keeps for one user, and also how many events about messages.
pub const MAX_SIGN_IN_EVENTS: usize = 30;

macro_rules! kinds {
    ($($(#[$doc:meta])* $variant:ident = $name:literal,)+) => {
        /// Why a sign-in failed, or what became of a code or an invitation.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        #[non_exhaustive]
        pub enum SignInEventKind { $($(#[$doc])* $variant),+ }

        impl SignInEventKind {
            /// The failures, and then those about messages.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// Its name in storage and on the wire.
            pub fn as_str(self) -> &'static str {
                match self { $(Self::$variant => $name),+ }
            }
        }
    };
}

kinds! {
    /// The password was wrong.
    WrongPassword = "wrong_password",
    /// A password was given, and the user has none here.
    NoPassword = "no_password",
    /// The code was wrong, or a newer one had replaced it.
    WrongCode = "wrong_code",
    /// There had been too many wrong tries, so this one was not checked.
    LockedOut = "locked_out",
    /// The user was blocked.
    Blocked = "blocked",
    /// The user had another status that the settings refuse.
    NotApproved = "not_approved",
    /// It was at the console, and the user had no active role.
    NoRole = "no_role",
    /// The sign-in policy or the client refused. The detail says why.
    Denied = "denied",
    /// The gateway took the message.
    Sent = "sent",
    /// The gateway did not take it yet, and it is being retried.
    Delayed = "delayed",
    /// The gateway refused it. The detail is its code.
    Refused = "refused",
    /// The gateway was out of reach, or the message was given up.
    Undelivered = "undelivered",
    /// None was sent, because of the user's status.
    WithheldForStatus = "withheld_for_status",
    /// None was sent, because one had been asked for just before.
    TooSoon = "too_soon",
    /// None was sent, because too many had been asked for.
    OverLimit = "over_limit",
    /// None was sent, because the day's SMS were spent.
    OverBudget = "over_budget",
    /// None was sent, because nothing is sent on that channel or to that country.
    NoRoute = "no_route",
    /// The phone is only claimed, so no code to it opens this account.
    ClaimedPhone = "claimed_phone",
}

impl SignInEventKind {
    /// Whether it is about a code or an invitation, and not about a try to sign in.
    pub fn is_about_message(self) -> bool {
        self >= Self::Sent
    }
}

/// Something that explains why a user cannot sign in. Its texts are empty when unknown.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct SignInEvent {
    /// Whom it is about.
    pub sub: Sub,
    /// When.
    pub at: Timestamp,
    /// What happened.
    pub kind: SignInEventKind,
    /// Such as `password`, `email`, `phone` or `invitation`.
    pub method: String,
    /// More about the cause. It never holds a code or a password.
    pub detail: String,
    /// The IP address that the request came from.
    pub address: String,
    /// The device that the request named.
    pub device_id: String,
}

impl SignInEvent {
    /// One without a detail or a source.
    pub fn new(sub: Sub, at: Timestamp, kind: SignInEventKind, method: impl Into<String>) -> Self {
        let empty = String::new;
        Self {
            sub,
            at,
            kind,
            method: method.into(),
            detail: empty(),
            address: empty(),
            device_id: empty(),
        }
    }
}

/// Keeps each user's last few [`SignInEvent`]s, until they are pruned or the user is deleted.
#[cfg_attr(feature = "mock", mockall::automock)]
#[async_trait]
pub trait SignInEventStore: Send + Sync {
    /// Adds them in order, and drops what is then beyond [`MAX_SIGN_IN_EVENTS`]. One about no user is left out.
    async fn add_events(&self, events: Vec<SignInEvent>) -> Result<(), StoreError>;

    /// The events of these users, the last added first.
    async fn events_of(&self, subs: Vec<Sub>) -> Result<Vec<SignInEvent>, StoreError>;

    /// Removes those from before `time`, and says how many.
    async fn prune_events(&self, time: Timestamp) -> Result<usize, StoreError>;
}
