use serde::{Deserialize, Serialize};

use crate::{PASSKEY, RECOVERY_CODE, TOTP, Timestamp, User};

/// How and when a user proved who they are.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Authentication {
    /// Such as `password`, `email`, `phone`, or a provider's id.
    pub method: String,
    /// What answered a challenge, if there was one.
    pub second_factor: Option<String>,
    pub at: Timestamp,
}

impl Authentication {
    pub fn new(method: impl Into<String>, at: Timestamp) -> Self {
        Self { method: method.into(), second_factor: None, at }
    }

    /// The `amr` claim, in the values of IANA's registry, which has none for a third party.
    pub fn amr(&self) -> Vec<&'static str> {
        let mut amr = match self.method.as_str() {
            "password" => vec!["pwd"],
            "email" => vec!["otp"],
            "phone" => vec!["otp", "sms"],
            _ => Vec::new(),
        };
        let second = match self.second_factor.as_deref() {
            None => return amr,
            Some(TOTP | RECOVERY_CODE) => Some("otp"),
            Some(PASSKEY) => Some("pop"),
            Some(_) => None,
        };
        let second = second.filter(|value| !amr.contains(value));
        amr.extend(second.into_iter().chain(["mfa"]));
        amr
    }
}

impl User {
    /// `None` for a session that began before these were kept, or in a store that does not keep them.
    pub fn authentication_of(&self, session_id: &str) -> Option<&Authentication> {
        self.authentications.iter().find(|(id, _)| id == session_id).map(|(_, found)| found)
    }
}
