//! A user who is known by their device alone.

use crate::{Provider, User, hex_digest};

/// The provider link that makes a user anonymous.
pub const DEVICE_PROVIDER: &str = "anonymous-device";
/// The scope of their tokens, and the name by which CloudBase's SDK knows them.
pub const ANONYMOUS: &str = "anonymous";

impl Provider {
    /// A device's id opens the account as a password would, so only its digest is kept.
    pub fn of_device(device_id: &str) -> Self {
        Self::new(DEVICE_PROVIDER, hex_digest(&["device", device_id]))
    }
}

impl User {
    pub fn is_anonymous(&self) -> bool {
        self.profile.providers.iter().any(|linked| linked.id == DEVICE_PROVIDER)
    }

    /// Whether they have more than a device to be known by.
    pub(crate) fn has_credentials(&self) -> bool {
        let profile = &self.profile;
        self.password_hash.is_some()
            || profile.email.is_some()
            || profile.phone_number.is_some()
            || profile.providers.iter().any(|linked| linked.id != DEVICE_PROVIDER)
    }

    /// An anonymous user who has been given another sign-in method becomes a full user.
    pub fn settle_anonymity(&mut self) {
        if self.has_credentials() {
            self.leave_anonymity(None);
        }
    }

    /// Makes an anonymous user a full one, whom their device's id no longer opens.
    /// Of the sessions that it opened, only `keep` goes on.
    pub fn leave_anonymity(&mut self, keep: Option<&str>) {
        if self.is_anonymous() {
            self.profile.providers.retain(|linked| linked.id != DEVICE_PROVIDER);
            self.profile.name.take_if(|name| name == ANONYMOUS);
            self.sessions.retain(|session| Some(session.id.as_str()) == keep);
        }
    }
}
