use async_trait::async_trait;
use userme_domain::{Address, Channel, Sub};

use crate::SignInEventKind;

/// The language that a user reads.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// Also for those who ask for neither.
    #[default]
    English,
    /// Simplified.
    Chinese,
}

/// What a user is told. It has no `Debug`, to keep codes out of logs.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Content {
    /// A code that proves the address.
    Code {
        /// Six digits.
        code: String,
        /// The seconds that it lasts.
        expires_in: i64,
    },
    /// The account's address of this kind has been replaced.
    Changed(Channel),
    /// A link at which the user sets their password. It is sent only by mail.
    Invitation {
        /// It holds a secret.
        link: String,
        /// The seconds that it lasts.
        expires_in: i64,
    },
    /// Something has happened to the account's second factors.
    Factors(FactorEvent),
}

/// What a user is told about their second factors.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum FactorEvent {
    /// An app or a passkey was added.
    Added,
    /// An app or a passkey was removed.
    Removed,
    /// New recovery codes took the place of the old ones.
    RecoveryCodesRenewed,
    /// A recovery code answered a challenge.
    RecoveryCodeUsed,
    /// An operator removed them all.
    Reset,
}

impl FactorEvent {
    /// Its name in a template and in a hook's body.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Added => "added",
            Self::Removed => "removed",
            Self::RecoveryCodesRenewed => "recovery_codes_renewed",
            Self::RecoveryCodeUsed => "recovery_code_used",
            Self::Reset => "reset",
        }
    }
}

/// One mail or SMS.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    /// It prints as a gateway takes it.
    pub to: Address,
    /// What it says.
    pub content: Content,
    /// What it should be written in.
    pub language: Language,
    /// The user whose account it opens, if there is one.
    pub user: Option<Sub>,
}

impl Message {
    /// A message of these parts.
    pub fn new(to: Address, content: Content, language: Language) -> Self {
        Self { to, content, language, user: None }
    }
}

/// A message was not sent. The texts are for the operator.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SendError {
    /// The gateway is out of reach, or its reply makes no sense.
    #[error("{0}")]
    Unreachable(String),
    /// The gateway said no, perhaps inside a 200.
    #[error("refused with {code}: {reason}")]
    Refused {
        /// Its own short name for the cause, such as `550`. It becomes a metric's label.
        code: String,
        /// Its explanation.
        reason: String,
    },
    /// The gateway did not take the message, but may take it later. Never give this for an SMS
    /// that may have been sent.
    #[error("{reason}")]
    Temporary {
        /// The gateway's short name for the cause, such as `451`. Empty if it was out of reach.
        code: String,
        /// The explanation.
        reason: String,
    },
    /// A webhook's receiver said no, and when to try again.
    #[error("refused with {code}: {reason}; retry after {} s", .wait.as_secs())]
    RetryAfter {
        /// The HTTP status.
        code: String,
        /// Its explanation.
        reason: String,
        /// How long it asks for.
        wait: std::time::Duration,
    },
}

/// Sends codes and notices. A server calls it off the request path, and retries only after
/// [`SendError::Temporary`].
#[cfg_attr(feature = "mock", mockall::automock)]
#[async_trait]
pub trait CodeSender: Send + Sync {
    /// Whether it sends on this channel. Codes are on for the channels that it does.
    fn reaches(&self, channel: Channel) -> bool;

    /// `Ok` means that the gateway has taken the message.
    async fn send(&self, message: &Message) -> Result<(), SendError>;

    /// Tries the gateway without sending anything. `false` if there is no way to.
    async fn probe(&self, _channel: Channel) -> Result<bool, SendError> {
        Ok(false)
    }
}

/// Hears what became of the messages that were sent in the background.
#[cfg_attr(feature = "mock", mockall::automock)]
pub trait DeliveryObserver: Send + Sync {
    /// `code` is the gateway's short name for a cause, or empty. It must not block.
    fn observe(&self, message: &Message, outcome: SignInEventKind, code: &str);
}
