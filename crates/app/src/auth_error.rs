use userme_domain::Invalid;
use userme_ports::{StoreError, WriteError};

use crate::{LoginError, UnknownClient, UserError, account::AccountError, rate_limit::LimitError};

/// Why a sign-in, a sign-up or a change of credentials was refused.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AuthError {
    #[error("{0} is switched off")]
    Off(&'static str),
    #[error("too many {what}; try again in {seconds} s")]
    Limited { what: &'static str, seconds: u64 },
    #[error("{provider} refused: {cause}")]
    ProviderRefused { provider: String, cause: String },
    #[error("{provider} is out of reach; try again")]
    ProviderDown { provider: String, cause: String },
    #[error("no user has this identity; sign in another way and link it")]
    UnknownIdentity,
    #[error("the code is wrong, or has been used")]
    WrongSecondFactor,
    #[error("too many codes in a row were wrong; only a recovery code or a passkey works now")]
    AppsLocked,
    #[error("the passkey is not known here, or its answer is wrong or late")]
    WrongPasskey,
    /// The sign-in policy refused, for this reason.
    #[error("{0}")]
    Denied(String),
    #[error(transparent)]
    Account(#[from] AccountError),
}

macro_rules! through_account_error {
    ($($error:ty),+) => { $(
        impl From<$error> for AuthError {
            fn from(error: $error) -> Self {
                Self::Account(error.into())
            }
        }
    )+ };
}
through_account_error!(Invalid, LoginError, StoreError, UnknownClient, UserError);

impl From<WriteError> for AuthError {
    fn from(error: WriteError) -> Self {
        UserError::from(error).into()
    }
}

impl From<LimitError> for AuthError {
    fn from(error: LimitError) -> Self {
        match error {
            LimitError::Exceeded { what, seconds } => Self::Limited { what, seconds },
            LimitError::Store(error) => error.into(),
        }
    }
}
