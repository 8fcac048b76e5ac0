//! The console's errors, each with its message and status code.

use std::fmt;

use actix_web::{ResponseError, http::StatusCode};
use userme_app::{
    AuthError, LoginError, UserError, account::AccountError, is_forbidden, is_lost_authority,
};
use userme_domain::Invalid;
use userme_ports::StoreError;
use userme_web::{CsrfError, FormError, MAX_FORM_BYTES, Translator};

use crate::{labels::field_label, refusals::explain};

#[derive(Debug, Clone)]
pub(crate) enum ConsoleError {
    Unauthenticated,
    InvalidCredentials,
    InvalidLink,
    /// The sign-in policy refused, for this reason.
    Denied(String),
    /// The sign-in policy wants a second step.
    Challenged,
    WrongSecondFactor,
    AppsLocked,
    WrongPasskey,
    RateLimited {
        seconds: u64,
    },
    Csrf,
    /// The role does not allow it.
    Forbidden,
    NotFound,
    Invalid(Invalid),
    Taken(&'static str),
    AlreadyLinked,
    EditConflict,
    TooLarge {
        mib: usize,
    },
    Incomplete,
    /// An invitation was asked for, and no mail is set up.
    MailOff,
    TooManyInvitations,
    BlankUser,
    /// The cause is logged, and never shown on a page.
    Store(StoreError),
}

impl ConsoleError {
    pub(crate) fn internal(cause: impl ToString) -> Self {
        Self::Store(StoreError::Unexpected(cause.to_string()))
    }

    pub(crate) fn of_invitation(error: AuthError) -> Self {
        match error {
            AuthError::Off(_) => Self::MailOff,
            AuthError::Limited { .. } => Self::TooManyInvitations,
            other => other.into(),
        }
    }

    /// The name of the form field that caused the error, or an empty string.
    pub(crate) fn field(&self) -> &str {
        match self {
            Self::Invalid(invalid) => &invalid.field,
            Self::Taken(field) => field,
            _ => "",
        }
    }

    pub(crate) fn message(&self, text: &Translator) -> String {
        match self {
            Self::RateLimited { seconds } => {
                text.t_with("error-rate-limited", [("minutes", seconds.div_ceil(60))])
            }
            Self::Invalid(invalid) if invalid.field == "mfa_token" => text.t("invalid-challenge"),
            Self::Invalid(invalid) => {
                text.t_with("error-invalid", [("cause", explain(invalid, text))])
            }
            Self::Taken(field) => {
                let words = field.replace('_', " ");
                let label = field_label(text, field).unwrap_or_else(|| words.clone());
                text.t_with("error-taken", [("field", label), ("words", words)])
            }
            Self::TooLarge { mib } => text.t_with("error-too-large", [("mib", *mib)]),
            Self::Unauthenticated => text.t("error-unauthenticated"),
            Self::InvalidCredentials => text.t("error-invalid-credentials"),
            Self::InvalidLink => text.t("error-invalid-link"),
            Self::Denied(reason) => text.t_with("error-denied", [("reason", reason.as_str())]),
            Self::Challenged => text.t("error-challenged"),
            Self::WrongSecondFactor => text.t("error-wrong-second-factor"),
            Self::AppsLocked => text.t("error-apps-locked"),
            Self::WrongPasskey => text.t("error-wrong-passkey"),
            Self::Csrf => text.t("error-csrf"),
            Self::Forbidden => text.t("error-forbidden"),
            Self::BlankUser => text.t("error-blank-user"),
            Self::MailOff => text.t("error-mail-off"),
            Self::TooManyInvitations => text.t("error-too-many-invitations"),
            Self::NotFound => text.t("error-not-found"),
            Self::AlreadyLinked => text.t("error-already-linked"),
            Self::EditConflict => text.t("error-edit-conflict"),
            Self::Incomplete => text.t("error-incomplete-form"),
            Self::Store(StoreError::Unavailable(_)) => text.t("error-database-unavailable"),
            Self::Store(_) => text.t("error-internal"),
        }
    }

    /// Logs failures and refused access. Other errors may quote a user's input, so they are not logged.
    pub(crate) fn log(&self) {
        match self {
            Self::Store(cause) => tracing::warn!(%cause, "the console failed"),
            Self::InvalidCredentials
            | Self::InvalidLink
            | Self::WrongSecondFactor
            | Self::RateLimited { .. }
            | Self::Forbidden
            | Self::Csrf => {
                tracing::info!(reason = ?self, "the console refused")
            }
            _ => {}
        }
    }
}

impl fmt::Display for ConsoleError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.status_code().fmt(f)
    }
}

impl ResponseError for ConsoleError {
    fn status_code(&self) -> StatusCode {
        match self {
            Self::Unauthenticated
            | Self::Csrf
            | Self::Forbidden
            | Self::InvalidLink
            | Self::Denied(_)
            | Self::Challenged => StatusCode::FORBIDDEN,
            Self::InvalidCredentials | Self::Invalid(_) | Self::Incomplete => {
                StatusCode::BAD_REQUEST
            }
            Self::WrongSecondFactor | Self::AppsLocked | Self::WrongPasskey => {
                StatusCode::BAD_REQUEST
            }
            Self::RateLimited { .. } => StatusCode::TOO_MANY_REQUESTS,
            Self::MailOff | Self::BlankUser => StatusCode::BAD_REQUEST,
            Self::TooManyInvitations => StatusCode::TOO_MANY_REQUESTS,
            Self::NotFound => StatusCode::NOT_FOUND,
            Self::Taken(_) | Self::AlreadyLinked | Self::EditConflict => StatusCode::CONFLICT,
            Self::TooLarge { .. } => StatusCode::PAYLOAD_TOO_LARGE,
            Self::Store(StoreError::Unavailable(_)) => StatusCode::SERVICE_UNAVAILABLE,
            Self::Store(_) => StatusCode::INTERNAL_SERVER_ERROR,
        }
    }
}

impl From<Invalid> for ConsoleError {
    fn from(invalid: Invalid) -> Self {
        if is_forbidden(&invalid) { Self::Forbidden } else { Self::Invalid(invalid) }
    }
}

impl From<CsrfError> for ConsoleError {
    fn from(_: CsrfError) -> Self {
        Self::Csrf
    }
}

impl From<FormError> for ConsoleError {
    fn from(error: FormError) -> Self {
        match error {
            FormError::TooLarge => Self::TooLarge { mib: MAX_FORM_BYTES >> 20 },
            _ => Self::Incomplete,
        }
    }
}

impl From<StoreError> for ConsoleError {
    fn from(error: StoreError) -> Self {
        Self::Store(error)
    }
}

impl From<UserError> for ConsoleError {
    fn from(error: UserError) -> Self {
        match error {
            UserError::NotFound(_) => Self::NotFound,
            UserError::Invalid(invalid) if is_lost_authority(&invalid) => Self::Unauthenticated,
            UserError::Invalid(invalid) => invalid.into(),
            UserError::Taken(field) => Self::Taken(field),
            UserError::Changed => Self::EditConflict,
            UserError::Store(error) => Self::Store(error),
        }
    }
}

impl From<AccountError> for ConsoleError {
    fn from(error: AccountError) -> Self {
        match error {
            AccountError::Throttled { seconds } => Self::RateLimited { seconds },
            AccountError::Missing(_) => Self::NotFound,
            AccountError::User(error) => error.into(),
            AccountError::Login(LoginError::Store(error)) => error.into(),
            _ => Self::InvalidCredentials,
        }
    }
}

impl From<AuthError> for ConsoleError {
    fn from(error: AuthError) -> Self {
        match error {
            AuthError::Denied(reason) => Self::Denied(reason),
            AuthError::Limited { seconds, .. } => Self::RateLimited { seconds },
            AuthError::WrongSecondFactor => Self::WrongSecondFactor,
            AuthError::AppsLocked => Self::AppsLocked,
            AuthError::WrongPasskey => Self::WrongPasskey,
            AuthError::Account(error) => error.into(),
            other => Self::internal(other),
        }
    }
}
