use serde::{Deserialize, Serialize};

use crate::{Timestamp, User};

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
}

impl User {
    /// `None` for a session that began before these were kept, or in a store that does not keep them.
    pub fn authentication_of(&self, session_id: &str) -> Option<&Authentication> {
        self.authentications.iter().find(|(id, _)| id == session_id).map(|(_, found)| found)
    }
}
