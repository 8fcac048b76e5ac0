use serde::{Deserialize, Serialize};

use crate::{Email, Phone, Timestamp, User, hex_digest};

/// A digest of what a user signs in with. It changes with their password, their email or phone,
/// and a sign-out everywhere, so a code or a challenge that carries it ends with any of those.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct SecurityStamp(String);

impl SecurityStamp {
    /// `None` stands for an address that has no account.
    pub fn of(user: Option<&User>) -> Self {
        let Some(User { profile, signed_out_at, .. }) = user else { return Self(String::new()) };
        let micros = |time: Option<Timestamp>| {
            time.map(|time| time.timestamp_micros().to_string()).unwrap_or_default()
        };
        Self(hex_digest(&[
            profile.sub.as_str(),
            &profile.email.as_ref().map(Email::folded).unwrap_or_default(),
            profile.phone_number.as_ref().map_or("", Phone::as_str),
            &micros(profile.password_updated_at),
            &micros(*signed_out_at),
        ]))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl User {
    pub fn security_stamp(&self) -> SecurityStamp {
        SecurityStamp::of(Some(self))
    }
}
