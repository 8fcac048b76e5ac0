use crate::{MAX_TOKEN_BYTES, Timestamp, format_time};

/// The steps of the login check, in the order they run.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Check {
    Format,
    Algorithm,
    Issuer,
    Signature,
    Claims,
    Lifetime,
    Audience,
    Caller,
    User,
    SignOut,
    Status,
}

/// Why a token proves nothing. Outside text in it has been through [`crate::excerpt`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    #[error("token is larger than {MAX_TOKEN_BYTES} bytes")]
    TooLarge,
    #[error("token is malformed: {0}")]
    Malformed(&'static str),
    #[error("algorithm {0} is not accepted")]
    Algorithm(String),
    #[error("issuer {issuer} is not trusted")]
    UnknownIssuer {
        issuer: String,
        /// A trusted issuer spelled almost the same: for the operator, not the caller.
        near_miss: Option<String>,
    },
    #[error("the issuer publishes no {algorithm} key with id {kid}")]
    UnknownKey { kid: String, algorithm: String },
    #[error("token signature is wrong")]
    BadSignature,
    #[error("token has no usable {0} claim")]
    MissingClaim(String),
    #[error("token expired at {}", format_time(*.0))]
    Expired(Timestamp),
    #[error("token is not valid before {}", format_time(*.0))]
    NotYetValid(Timestamp),
    #[error("audience {0} is not accepted")]
    Audience(String),
    #[error("user was deleted")]
    Deleted,
    #[error("the token's identity was unlinked from its user; sign in another way")]
    Unlinked,
    #[error("user was signed out at {}", format_time(*.0))]
    SignedOut(Timestamp),
    #[error("the token's session was signed out or has expired")]
    SessionEnded,
    #[error("the issuer does not vouch for the token: it is unknown, expired or revoked")]
    Inactive,
    #[error("token is not for calling an API: its kind is {0}")]
    Purpose(String),
    #[error("token is an ID token, or does not show that it is an access token")]
    IdToken,
}

impl Refusal {
    pub fn check(&self) -> Check {
        match self {
            Self::TooLarge | Self::Malformed(_) => Check::Format,
            Self::Algorithm(_) => Check::Algorithm,
            Self::UnknownIssuer { .. } => Check::Issuer,
            Self::UnknownKey { .. } | Self::BadSignature | Self::Inactive => Check::Signature,
            Self::MissingClaim(_) | Self::Purpose(_) | Self::IdToken => Check::Claims,
            Self::Expired(_) | Self::NotYetValid(_) => Check::Lifetime,
            Self::Audience(_) => Check::Audience,
            Self::Deleted | Self::Unlinked => Check::User,
            Self::SignedOut(_) | Self::SessionEnded => Check::SignOut,
        }
    }

    /// What the operator should know besides the message.
    pub fn hint(&self) -> Option<String> {
        match self {
            Self::UnknownIssuer { near_miss: Some(trusted), .. } => Some(format!(
                "it almost matches the trusted issuer {trusted}, but issuers are compared exactly"
            )),
            _ => None,
        }
    }
}
