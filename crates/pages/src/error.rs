//! The pages' errors, each with its message and status code.

use std::fmt;

use actix_web::{ResponseError, http::StatusCode};
use userme_app::{AuthError, LoginError, UserError, account::AccountError, is_lost_authority};
use userme_domain::{Invalid, Status};
use userme_ports::StoreError;
use userme_web::{CsrfError, FormError, Translator};

#[derive(Debug, Clone)]
pub(crate) enum PageError {
    /// The browser is sent to sign in, and then comes back.
    Unauthenticated,
    /// The user is sent to confirm who they are, and then comes back.
    Unconfirmed,
    WrongCredentials,
    WrongPassword,
    PasswordLength,
    CommonPassword,
    WrongSecondFactor,
    AppsLocked,
    WrongPasskey,
    Status(Status),
    /// The sign-in policy refused, for this reason.
    Denied(String),
    /// The sign-in policy wants a second step of the team's own.
    Challenged,
    RateLimited {
        seconds: u64,
    },
    Invalid(Invalid),
    Taken(&'static str),
    /// The provider's answer belongs to no sign-in that this browser has begun.
    UnknownState,
    UnknownIdentity,
    /// The user cancelled at the provider, or it refused.
    ProviderRefused(String),
    ProviderDown(String),
    Csrf,
    Form(FormError),
    NotFound,
    EditConflict,
    /// The cause is logged, and never shown on a page.
    Store(StoreError),
}

impl PageError {
    pub(crate) fn internal(cause: impl ToString) -> Self {
        Self::Store(StoreError::Unexpected(cause.to_string()))
    }

    /// Whether the answer is a redirect, and not a message.
    pub(crate) fn is_redirect(&self) -> bool {
        matches!(self, Self::Unauthenticated | Self::Unconfirmed)
    }

    /// The name of the form field that caused the error, or an empty string.
    pub(crate) fn field(&self) -> &str {
        match self {
            Self::Invalid(invalid) => &invalid.field,
            Self::Taken(field) => field,
            Self::WrongSecondFactor => "code",
            Self::WrongPassword => "current_password",
            Self::PasswordLength | Self::CommonPassword => "password",
            _ => "",
        }
    }

    pub(crate) fn message(&self, text: &Translator) -> String {
        match self {
            Self::Unauthenticated | Self::Unconfirmed | Self::Csrf => text.t("error-csrf"),
            Self::WrongCredentials => text.t("error-wrong-credentials"),
            Self::WrongPassword => text.t("error-wrong-password"),
            Self::PasswordLength => text.t("invalid-password"),
            Self::CommonPassword => text.t("error-common-password"),
            Self::WrongSecondFactor => text.t("error-wrong-second-factor"),
            Self::AppsLocked => text.t("error-apps-locked"),
            Self::WrongPasskey => text.t("error-wrong-passkey"),
            Self::Status(Status::Blocked) => text.t("error-blocked"),
            Self::Status(_) => text.t("error-pending"),
            Self::Denied(reason) => text.t_with("error-denied", [("reason", reason.as_str())]),
            Self::Challenged => text.t("error-challenged"),
            Self::RateLimited { seconds } => {
                text.t_with("error-rate-limited", [("minutes", seconds.div_ceil(60))])
            }
            Self::Invalid(invalid) => invalid_message(invalid, text),
            Self::Taken("username") => text.t("taken-username"),
            Self::Taken("email" | "phone" | "phone_number") => text.t("taken-address"),
            Self::Taken(_) => text.t("taken-identity"),
            Self::UnknownState => text.t("error-unknown-state"),
            Self::UnknownIdentity => text.t("error-unknown-identity"),
            Self::ProviderRefused(_) => text.t("error-provider-refused"),
            Self::ProviderDown(_) => text.t("error-provider-down"),
            Self::Form(FormError::TooLarge) => text.t("error-too-large"),
            Self::Form(_) => text.t("error-incomplete-form"),
            Self::NotFound => text.t("error-not-found"),
            Self::EditConflict => text.t("error-edit-conflict"),
            Self::Store(StoreError::Unavailable(_)) => text.t("error-unavailable"),
            Self::Store(_) => text.t("error-internal"),
        }
    }

    /// Logs failures and refused access. Other errors may quote a user's input, so they are not logged.
    pub(crate) fn log(&self) {
        match self {
            Self::Store(cause) => tracing::warn!(%cause, "a page failed"),
            Self::ProviderDown(cause) => tracing::warn!(cause, "a provider is out of reach"),
            Self::ProviderRefused(cause) => tracing::info!(cause, "a provider refused"),
            Self::WrongCredentials
            | Self::WrongPassword
            | Self::WrongSecondFactor
            | Self::AppsLocked
            | Self::UnknownState
            | Self::Status(_)
            | Self::RateLimited { .. }
            | Self::Csrf => {
                tracing::info!(reason = ?self, "a page refused")
            }
            _ => {}
        }
    }
}

/// A use case gives its reason in English and in the API's terms, so each field has a message here.
fn invalid_message(invalid: &Invalid, text: &Translator) -> String {
    match invalid.field.as_str() {
        // The form has checked the password itself, so the use case has lost a race.
        "password" => text.t("error-edit-conflict"),
        "email" => text.t("invalid-email"),
        "phone_number" => text.t("invalid-phone"),
        "username" => text.t("invalid-username"),
        "name" => text.t("invalid-name"),
        "verification_code" | "verification_token" => text.t("invalid-code"),
        "provider" => text.t("invalid-last-method"),
        "mfa_token" | "enrolment_token" => text.t("invalid-challenge"),
        "factor" => text.t("invalid-last-factor"),
        "provider_code" => text.t("error-unknown-state"),
        "provider_token" => text.t("invalid-identity"),
        _ => text.t_with("invalid-other", [("cause", invalid.to_string())]),
    }
}

impl fmt::Display for PageError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.status_code().fmt(f)
    }
}

impl ResponseError for PageError {
    fn status_code(&self) -> StatusCode {
        match self {
            Self::Status(_) | Self::Denied(_) | Self::Challenged | Self::Csrf => {
                StatusCode::FORBIDDEN
            }
            Self::RateLimited { .. } => StatusCode::TOO_MANY_REQUESTS,
            Self::Form(FormError::TooLarge) => StatusCode::PAYLOAD_TOO_LARGE,
            Self::NotFound => StatusCode::NOT_FOUND,
            Self::Taken(_) | Self::EditConflict => StatusCode::CONFLICT,
            Self::ProviderDown(_) | Self::Store(StoreError::Unavailable(_)) => {
                StatusCode::SERVICE_UNAVAILABLE
            }
            Self::Store(_) => StatusCode::INTERNAL_SERVER_ERROR,
            _ => StatusCode::BAD_REQUEST,
        }
    }
}

impl From<Invalid> for PageError {
    fn from(invalid: Invalid) -> Self {
        Self::Invalid(invalid)
    }
}

impl From<CsrfError> for PageError {
    fn from(_: CsrfError) -> Self {
        Self::Csrf
    }
}

impl From<FormError> for PageError {
    fn from(error: FormError) -> Self {
        Self::Form(error)
    }
}

impl From<StoreError> for PageError {
    fn from(error: StoreError) -> Self {
        Self::Store(error)
    }
}

impl From<UserError> for PageError {
    fn from(error: UserError) -> Self {
        match error {
            UserError::NotFound(_) => Self::NotFound,
            UserError::Invalid(invalid) if is_lost_authority(&invalid) => Self::Unauthenticated,
            UserError::Invalid(invalid) => invalid.into(),
            UserError::Taken(field) => Self::Taken(field),
            UserError::Changed => Self::EditConflict,
            UserError::Store(error) => error.into(),
        }
    }
}

impl From<LoginError> for PageError {
    fn from(error: LoginError) -> Self {
        match error {
            LoginError::Status(status) => Self::Status(status),
            // All that is denied to a user on their own account is for lack of sudo.
            LoginError::Denied(_) => Self::Unconfirmed,
            LoginError::Refused(_) | LoginError::NoSuchUser => Self::Unauthenticated,
            LoginError::Store(error) => error.into(),
            other => Self::internal(other),
        }
    }
}

impl From<AccountError> for PageError {
    fn from(error: AccountError) -> Self {
        match error {
            AccountError::WrongCredentials => Self::WrongCredentials,
            AccountError::WrongPassword => Self::WrongPassword,
            AccountError::Throttled { seconds } => Self::RateLimited { seconds },
            AccountError::Missing(_) | AccountError::DeadGrant(_) => Self::NotFound,
            AccountError::Login(error) => error.into(),
            AccountError::User(error) => error.into(),
        }
    }
}

impl From<AuthError> for PageError {
    fn from(error: AuthError) -> Self {
        match error {
            AuthError::Off(_) => Self::NotFound,
            AuthError::Limited { seconds, .. } => Self::RateLimited { seconds },
            AuthError::Denied(reason) => Self::Denied(reason),
            AuthError::WrongSecondFactor => Self::WrongSecondFactor,
            AuthError::AppsLocked => Self::AppsLocked,
            AuthError::WrongPasskey => Self::WrongPasskey,
            AuthError::UnknownIdentity => Self::UnknownIdentity,
            AuthError::ProviderRefused { provider, cause } => {
                Self::ProviderRefused(format!("{provider}: {cause}"))
            }
            AuthError::ProviderDown { provider, cause } => {
                Self::ProviderDown(format!("{provider}: {cause}"))
            }
            AuthError::Account(error) => error.into(),
            other => Self::internal(other),
        }
    }
}
