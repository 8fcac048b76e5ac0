use userme_ports::StoreError;

use crate::{AuthError, UnknownClient, account::AccountError};

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum OidcError {
    /// OAuth's `invalid_request`. A browser is shown it, and is not sent back to the client.
    #[error("{0}")]
    InvalidRequest(String),
    /// OAuth's `invalid_grant`.
    #[error("{0}")]
    InvalidGrant(&'static str),
    #[error(transparent)]
    Auth(#[from] AuthError),
}

macro_rules! through_auth_error {
    ($($error:ty),+) => { $(
        impl From<$error> for OidcError {
            fn from(error: $error) -> Self {
                Self::Auth(error.into())
            }
        }
    )+ };
}
through_auth_error!(AccountError, StoreError, UnknownClient);
