use userme_domain::{Check, Refusal, Status};
use userme_ports::{StoreError, VerifyError};

use crate::clients::UnknownClient;

/// Why the login check let no one in.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum LoginError {
    #[error(transparent)]
    UnknownClient(#[from] UnknownClient),
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error("an anonymous or service token does not stand for a user")]
    Anonymous,
    #[error("the token is good, but its user does not exist")]
    NoSuchUser,
    #[error("user is {0}")]
    Status(Status),
    #[error("{0}")]
    Denied(String),
    #[error("{0}")]
    KeysUnavailable(String),
    #[error(transparent)]
    Store(#[from] StoreError),
}

impl From<VerifyError> for LoginError {
    fn from(error: VerifyError) -> Self {
        match error {
            VerifyError::Refused(refusal) => Self::Refused(refusal),
            VerifyError::Unavailable(cause) => Self::KeysUnavailable(cause),
        }
    }
}

impl LoginError {
    /// Whether the check could not be made, which says nothing about the token.
    pub(crate) fn is_outage(&self) -> bool {
        matches!(self, Self::KeysUnavailable(_) | Self::Store(_))
    }

    /// The step that failed, unless the fault is in the request and not the token.
    pub fn check(&self) -> Option<Check> {
        match self {
            Self::UnknownClient(_) | Self::Denied(_) => None,
            Self::Refused(refusal) => Some(refusal.check()),
            Self::KeysUnavailable(_) => Some(Check::Signature),
            Self::Anonymous => Some(Check::Caller),
            Self::NoSuchUser | Self::Store(_) => Some(Check::User),
            Self::Status(_) => Some(Check::Status),
        }
    }
}
