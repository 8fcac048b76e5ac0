//! What a browser holds of its session.

use chrono::TimeDelta;
use userme_domain::{Sub, User, hex_digest, random_text};

/// 128 bits.
const SESSION_ID_DIGITS: usize = 32;

/// A browser's new session. It has no `Debug`, to keep the cookie out of logs.
#[non_exhaustive]
pub struct BrowserGrant {
    pub user: User,
    /// The value for the browser's cookie. It is no token, and opens nothing in the API.
    pub cookie: String,
    pub expires_in: TimeDelta,
    /// A sign-up named a password, but the account had one already, which stays.
    pub password_kept: bool,
}

/// The cookie names its user, and the session's id is a digest of its secret. So it is checked
/// against the cached user alone, and neither the database nor the id gives the cookie away.
pub(super) struct BrowserCookie {
    pub(super) sub: Sub,
    secret: String,
}

impl BrowserCookie {
    pub(super) fn generate(sub: Sub) -> Self {
        Self { sub, secret: random_text::<32>() }
    }

    pub(super) fn parse(text: &str) -> Option<Self> {
        let (secret, sub) = text.split_once('.')?;
        Some(Self { sub: Sub::parse(sub).ok()?, secret: secret.to_owned() })
    }

    pub(super) fn encode(&self) -> String {
        format!("{}.{}", self.secret, self.sub)
    }

    pub(super) fn session_id(&self) -> String {
        let mut id = hex_digest(&["browser session", self.sub.as_str(), &self.secret]);
        id.truncate(SESSION_ID_DIGITS);
        id
    }
}
