use userme_domain::Invalid;
use userme_ports::{StoreError, WriteError};

/// Why a user could not be read or changed.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum UserError {
    #[error("no user {0}")]
    NotFound(String),
    #[error(transparent)]
    Invalid(#[from] Invalid),
    #[error("{0} is already taken by another user")]
    Taken(&'static str),
    #[error("the user has changed since it was read; read it again")]
    Changed,
    #[error(transparent)]
    Store(#[from] StoreError),
}

impl From<WriteError> for UserError {
    fn from(error: WriteError) -> Self {
        match error {
            WriteError::Taken(field) => Self::Taken(field),
            WriteError::Stale => Self::Changed,
            WriteError::Store(error) => Self::Store(error),
        }
    }
}
