//! Every failure, as CloudBase's error body.

use std::fmt;

use actix_web::{
    HttpResponse, ResponseError,
    http::{StatusCode, header},
};
use serde::Serialize;
use userme_app::{
    AuthError, LoginError, UnknownClient, UserError, account::AccountError, is_forbidden,
    is_lost_authority, oidc::OidcError,
};
use userme_domain::{Invalid, Refusal, Status};
use userme_ports::StoreError;
use utoipa::ToSchema;

/// One row of the error table: the HTTP status, `error` and `error_code`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Kind {
    pub(crate) status: StatusCode,
    pub(crate) name: &'static str,
    code: u32,
}

impl Kind {
    pub(crate) const UNAUTHENTICATED: Self =
        Self::new(StatusCode::UNAUTHORIZED, "unauthenticated", 16);
    pub(crate) const INVALID_CLIENT: Self = Self::new(StatusCode::BAD_REQUEST, "invalid_client", 3);
    const WRONG_SECRET: Self = Self::new(StatusCode::UNAUTHORIZED, "invalid_client", 3);
    pub(crate) const INVALID_REQUEST: Self =
        Self::new(StatusCode::BAD_REQUEST, "invalid_request", 3);
    pub(crate) const UNSUPPORTED_GRANT: Self =
        Self::new(StatusCode::BAD_REQUEST, "unsupported_grant_type", 3);
    pub(crate) const INVALID_ARGUMENT: Self =
        Self::new(StatusCode::BAD_REQUEST, "invalid_argument", 3);
    const WRONG_CREDENTIALS: Self =
        Self::new(StatusCode::BAD_REQUEST, "invalid_username_or_password", 4043);
    const WRONG_PASSWORD: Self = Self::new(StatusCode::BAD_REQUEST, "invalid_password", 3);
    const WRONG_SECOND_FACTOR: Self = Self::new(StatusCode::BAD_REQUEST, "invalid_two_factor", 3);
    const SWITCHED_OFF: Self = Self::new(StatusCode::BAD_REQUEST, "login_type_disabled", 4045);
    const INVALID_GRANT: Self = Self::new(StatusCode::BAD_REQUEST, "invalid_grant", 4026);
    const THROTTLED: Self = Self::new(StatusCode::TOO_MANY_REQUESTS, "resource_exhausted", 8);
    pub(crate) const TOO_SLOW: Self = Self::new(StatusCode::REQUEST_TIMEOUT, "invalid_argument", 3);
    pub(crate) const BODY_TOO_LARGE: Self =
        Self::new(StatusCode::PAYLOAD_TOO_LARGE, "invalid_argument", 3);
    pub(crate) const HEAD_TOO_LARGE: Self =
        Self::new(StatusCode::REQUEST_HEADER_FIELDS_TOO_LARGE, "invalid_argument", 3);
    pub(crate) const USER_BLOCKED: Self = Self::new(StatusCode::FORBIDDEN, "user_blocked", 7);
    pub(crate) const USER_PENDING: Self = Self::new(StatusCode::FORBIDDEN, "user_pending", 7);
    pub(crate) const PERMISSION_DENIED: Self =
        Self::new(StatusCode::FORBIDDEN, "permission_denied", 7);
    pub(crate) const USER_NOT_FOUND: Self = Self::new(StatusCode::NOT_FOUND, "user_not_found", 5);
    pub(crate) const NOT_FOUND: Self = Self::new(StatusCode::NOT_FOUND, "not_found", 5);
    pub(crate) const WRONG_METHOD: Self =
        Self::new(StatusCode::METHOD_NOT_ALLOWED, "unimplemented", 12);
    pub(crate) const UNIMPLEMENTED: Self =
        Self::new(StatusCode::NOT_IMPLEMENTED, "unimplemented", 12);
    pub(crate) const ALREADY_EXISTS: Self = Self::new(StatusCode::CONFLICT, "already_exists", 6);
    pub(crate) const CHANGED: Self =
        Self::new(StatusCode::PRECONDITION_FAILED, "failed_precondition", 9);
    pub(crate) const UNAVAILABLE: Self =
        Self::new(StatusCode::SERVICE_UNAVAILABLE, "unavailable", 14);
    pub(crate) const INTERNAL: Self = Self::new(StatusCode::INTERNAL_SERVER_ERROR, "internal", 13);

    const fn new(status: StatusCode, name: &'static str, code: u32) -> Self {
        Self { status, name, code }
    }

    /// The nearest row for a refusal that someone else's code made. It keeps its status.
    pub(crate) fn of_status(status: StatusCode) -> Self {
        let nearest = match status.as_u16() {
            401 => Self::UNAUTHENTICATED,
            403 => Self::PERMISSION_DENIED,
            404 => Self::NOT_FOUND,
            405 | 501 => Self::UNIMPLEMENTED,
            409 => Self::ALREADY_EXISTS,
            412 => Self::CHANGED,
            429 => Self::THROTTLED,
            502..=504 => Self::UNAVAILABLE,
            500.. => Self::INTERNAL,
            _ => Self::INVALID_ARGUMENT,
        };
        Self { status, ..nearest }
    }

    pub(crate) fn because(self, description: impl ToString) -> ApiError {
        ApiError {
            kind: self,
            description: description.to_string(),
            detail: None,
            unlogged: false,
            token_given: true,
            retry_after: None,
        }
    }
}

/// A refusal or failure, sent as CloudBase's error body.
#[derive(Debug, Clone)]
pub struct ApiError {
    pub(crate) kind: Kind,
    pub(crate) description: String,
    /// For the log only.
    pub(crate) detail: Option<String>,
    /// The description is someone else's text, which may quote a password.
    pub(crate) unlogged: bool,
    token_given: bool,
    retry_after: Option<u64>,
}

#[derive(Serialize, ToSchema)]
#[schema(as = Error)]
pub(crate) struct ErrorBody<'a> {
    #[schema(example = "unauthenticated")]
    error: &'a str,
    /// Only `two_factor_required` has none. It has an `mfa_token` instead.
    #[schema(example = 16, required = false)]
    error_code: u32,
    #[schema(example = "token expired at 2024-01-31T08:00:00Z")]
    error_description: &'a str,
    /// On a 429, the seconds to wait. The SDK reads it here, and not from the header.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    retry_after: Option<u64>,
}

impl ApiError {
    pub(crate) fn no_token(description: &str) -> Self {
        Self { token_given: false, ..Kind::UNAUTHENTICATED.because(description) }
    }

    pub(crate) fn unimplemented(description: &str) -> Self {
        Kind::UNIMPLEMENTED.because(description)
    }

    pub(crate) fn unavailable(description: &str, detail: Option<String>) -> Self {
        Self { detail, retry_after: Some(1), ..Kind::UNAVAILABLE.because(description) }
    }

    pub(crate) fn internal(detail: impl ToString) -> Self {
        Self {
            detail: Some(detail.to_string()),
            ..Kind::INTERNAL.because("internal error; the log has it under the request id")
        }
    }

    pub(crate) fn body(&self) -> ErrorBody<'_> {
        ErrorBody {
            error: self.kind.name,
            error_code: self.kind.code,
            error_description: &self.description,
            retry_after: self.retry_after.filter(|_| self.kind == Kind::THROTTLED),
        }
    }

    /// RFC 6750: no error code without a token, and only plain ASCII in the description.
    fn challenge(&self) -> String {
        if !self.token_given {
            return r#"Bearer realm="userme""#.into();
        }
        let plain = self
            .description
            .replace(|c: char| !matches!(c, ' '..='~') || matches!(c, '"' | '\\'), "?");
        format!(r#"Bearer realm="userme", error="invalid_token", error_description="{plain}""#)
    }
}

impl fmt::Display for ApiError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.description)
    }
}

impl ResponseError for ApiError {
    fn status_code(&self) -> StatusCode {
        self.kind.status
    }

    fn error_response(&self) -> HttpResponse {
        let mut response = HttpResponse::build(self.kind.status);
        if self.kind == Kind::UNAUTHENTICATED {
            response.insert_header((header::WWW_AUTHENTICATE, self.challenge()));
        }
        if self.kind == Kind::WRONG_SECRET {
            response.insert_header((header::WWW_AUTHENTICATE, r#"Basic realm="userme""#));
        }
        if let Some(seconds) = self.retry_after {
            response.insert_header((header::RETRY_AFTER, seconds));
        }
        response.json(self.body())
    }
}

impl From<Invalid> for ApiError {
    fn from(invalid: Invalid) -> Self {
        match is_forbidden(&invalid) {
            true => Kind::PERMISSION_DENIED.because(invalid.reason),
            false => Kind::INVALID_ARGUMENT.because(invalid),
        }
    }
}

impl From<UnknownClient> for ApiError {
    fn from(error: UnknownClient) -> Self {
        if error.lacks_secret() { Kind::WRONG_SECRET } else { Kind::INVALID_CLIENT }.because(error)
    }
}

impl From<StoreError> for ApiError {
    fn from(error: StoreError) -> Self {
        match error {
            StoreError::Unavailable(cause) => Self::unavailable(
                "the service is busy, or its database is out of reach; try again",
                Some(cause),
            ),
            StoreError::Unexpected(cause) => Self::internal(cause),
        }
    }
}

impl From<LoginError> for ApiError {
    fn from(error: LoginError) -> Self {
        match error {
            LoginError::UnknownClient(error) => error.into(),
            LoginError::Refused(Refusal::TooLarge) => Kind::HEAD_TOO_LARGE.because(error),
            LoginError::Refused(refusal) => {
                Self { detail: refusal.hint(), ..Kind::UNAUTHENTICATED.because(refusal) }
            }
            LoginError::NoSuchUser => Kind::USER_NOT_FOUND.because(error),
            LoginError::Status(Status::Blocked) => Kind::USER_BLOCKED.because(error),
            LoginError::Status(_) => Kind::USER_PENDING.because(error),
            LoginError::Anonymous | LoginError::Denied(_) => Kind::PERMISSION_DENIED.because(error),
            LoginError::KeysUnavailable(cause) => Self::unavailable(
                "the issuer or its signing keys are out of reach; try again",
                Some(cause),
            ),
            LoginError::Store(error) => error.into(),
        }
    }
}

impl From<UserError> for ApiError {
    fn from(error: UserError) -> Self {
        match error {
            UserError::NotFound(_) => Kind::USER_NOT_FOUND.because(error),
            UserError::Invalid(invalid) if is_lost_authority(&invalid) => {
                Kind::PERMISSION_DENIED.because(invalid)
            }
            UserError::Invalid(invalid) => invalid.into(),
            UserError::Taken(_) => Kind::ALREADY_EXISTS.because(error),
            UserError::Changed => Kind::CHANGED.because(error),
            UserError::Store(error) => error.into(),
        }
    }
}

impl From<AccountError> for ApiError {
    fn from(error: AccountError) -> Self {
        match error {
            AccountError::WrongCredentials => Kind::WRONG_CREDENTIALS.because(error),
            AccountError::WrongPassword => Kind::WRONG_PASSWORD.because(error),
            AccountError::Throttled { seconds } => {
                Self { retry_after: Some(seconds), ..Kind::THROTTLED.because(error) }
            }
            AccountError::DeadGrant(_) => Kind::INVALID_GRANT.because(error),
            AccountError::Missing(_) => Kind::NOT_FOUND.because(error),
            AccountError::Login(error) => error.into(),
            AccountError::User(error) => error.into(),
        }
    }
}

impl From<AuthError> for ApiError {
    fn from(error: AuthError) -> Self {
        match error {
            AuthError::Off(_) => Kind::SWITCHED_OFF.because(error),
            AuthError::Limited { seconds, .. } => {
                Self { retry_after: Some(seconds), ..Kind::THROTTLED.because(error) }
            }
            AuthError::ProviderRefused { .. } => Kind::INVALID_ARGUMENT.because(error),
            AuthError::ProviderDown { ref cause, .. } => {
                Self::unavailable(&error.to_string(), Some(cause.clone()))
            }
            AuthError::Denied(_) => Kind::PERMISSION_DENIED.because(error),
            AuthError::WrongSecondFactor | AuthError::AppsLocked | AuthError::WrongPasskey => {
                Kind::WRONG_SECOND_FACTOR.because(error)
            }
            AuthError::UnknownIdentity => Kind::NOT_FOUND.because(error),
            AuthError::Account(error) => error.into(),
            _ => Self::internal(error),
        }
    }
}

impl From<OidcError> for ApiError {
    fn from(error: OidcError) -> Self {
        match error {
            OidcError::InvalidRequest(_) => Kind::INVALID_REQUEST.because(error),
            OidcError::InvalidGrant(_) => Kind::INVALID_GRANT.because(error),
            OidcError::Auth(error) => error.into(),
            _ => Self::internal(error),
        }
    }
}
