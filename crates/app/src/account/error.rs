use userme_domain::Invalid;
use userme_ports::StoreError;

use crate::{LoginError, UnknownClient, UserError, rate_limit::LimitError};

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum AccountError {
    #[error("wrong username or password")]
    WrongCredentials,
    #[error("wrong password")]
    WrongPassword,
    #[error("too many wrong passwords; try again in {seconds} s")]
    Throttled { seconds: u64 },
    #[error("the refresh token {0}")]
    DeadGrant(&'static str),
    #[error("the user has no {0}")]
    Missing(String),
    #[error(transparent)]
    Login(#[from] LoginError),
    #[error(transparent)]
    User(#[from] UserError),
}

impl AccountError {
    pub(crate) fn denied(reason: &str) -> Self {
        LoginError::Denied(reason.to_owned()).into()
    }
}

impl From<StoreError> for AccountError {
    fn from(error: StoreError) -> Self {
        Self::User(error.into())
    }
}

impl From<Invalid> for AccountError {
    fn from(error: Invalid) -> Self {
        Self::User(error.into())
    }
}

impl From<UnknownClient> for AccountError {
    fn from(error: UnknownClient) -> Self {
        Self::Login(error.into())
    }
}

impl From<LimitError> for AccountError {
    fn from(error: LimitError) -> Self {
        match error {
            LimitError::Exceeded { seconds, .. } => Self::Throttled { seconds },
            LimitError::Store(error) => error.into(),
        }
    }
}
