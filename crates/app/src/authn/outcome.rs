use chrono::TimeDelta;
use serde::{Deserialize, Serialize};

use crate::session::{BrowserGrant, Grant};

/// What a sign-in is for.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Target {
    /// An access token and a refresh token, for the request's client.
    Tokens,
    /// A session of the console, which only an active administrator gets.
    Console,
    /// A session that a browser holds in a cookie.
    Browser,
    /// A session of the request's OpenID client, for a user who has a browser session.
    App {
        /// What the client is granted, separated by spaces.
        scope: String,
    },
    /// Entry to the app behind a proxy that the request names. It rests on the user's browser session.
    ProtectedApp,
}

/// How a sign-in that was not refused ends. It has no `Debug`, to keep its secrets out of logs.
#[non_exhaustive]
pub enum Outcome {
    Tokens(Box<Grant>),
    /// The session's key, for the console's cookie.
    ConsoleSession(String),
    Browser(Box<BrowserGrant>),
    /// What the client trades for the tokens of its new session.
    AuthorizationCode(String),
    /// The browser session may be used at the app.
    Admitted,
    /// A sudo token, for a session that was open already.
    Sudo(String),
    /// No session has started yet.
    Challenge(Challenge),
}

impl Outcome {
    pub(super) fn note_password_kept(&mut self, password_kept: bool) {
        match self {
            Self::Tokens(grant) => grant.password_kept = password_kept,
            Self::Browser(grant) => grant.password_kept = password_kept,
            _ => {}
        }
    }
}

/// A sign-in that needs a second step.
#[non_exhaustive]
pub struct Challenge {
    /// Names the sign-in to its second step, and opens nothing else.
    pub token: String,
    pub expires_in: TimeDelta,
    /// The kinds of factor that the user has.
    pub methods: Vec<&'static str>,
    /// The user has none, and must add an app to go on.
    pub must_enrol: bool,
}

impl Challenge {
    /// `false` if only the sign-in policy asks, for a second step of the team's own.
    pub fn is_for_factors(&self) -> bool {
        self.must_enrol || !self.methods.is_empty()
    }
}
