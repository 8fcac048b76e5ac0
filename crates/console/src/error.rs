//! The console's errors, each with its message and status code.

use std::fmt;

use actix_web::{ResponseError, http::StatusCode};
use userme_app::{LoginError, UserError, account::AccountError};
use userme_domain::Invalid;
use userme_ports::StoreError;
use userme_web::{CsrfError, FormError, Language, MAX_FORM_BYTES};

use crate::context::PageContext;

#[derive(Debug, Clone)]
pub(crate) enum ConsoleError {
    Unauthenticated,
    InvalidCredentials,
    InvalidLink,
    RateLimited {
        seconds: u64,
    },
    Csrf,
    NotFound,
    Invalid(Invalid),
    Taken(&'static str),
    AlreadyLinked,
    EditConflict,
    TooLarge {
        mib: usize,
    },
    Incomplete,
    /// The cause is logged, and never shown on a page.
    Store(StoreError),
}

impl ConsoleError {
    pub(crate) fn internal(cause: impl ToString) -> Self {
        Self::Store(StoreError::Unexpected(cause.to_string()))
    }

    /// The name of the form field that caused the error, or an empty string.
    pub(crate) fn field(&self) -> &str {
        match self {
            Self::Invalid(invalid) => &invalid.field,
            Self::Taken(field) => field,
            _ => "",
        }
    }

    pub(crate) fn message(&self, ctx: &PageContext) -> String {
        let both = |english: String, chinese: String| {
            if ctx.language == Language::Chinese { chinese } else { english }
        };
        match self {
            Self::RateLimited { seconds } => {
                let minutes = seconds.div_ceil(60);
                return both(format!("Too many wrong passwords. Try again in {minutes} min."), format!("密码错误次数过多，请 {minutes} 分钟后再试。"));
            }
            Self::Invalid(invalid) => return both(format!("Not accepted. {invalid}"), format!("内容有误。{invalid}")),
            Self::Taken(field) => return both(format!("Another user has this {}.", field.replace('_', " ")), format!("该内容（{field}）已被其他用户使用。")),
            Self::TooLarge { mib } => return both(format!("That is larger than {mib} MiB."), format!("内容超过了 {mib} MiB。")),
            Self::Unauthenticated => ctx.say("Please sign in.", "请先登录。"),
            Self::InvalidCredentials => ctx.say("The name or password is wrong, or this is no active administrator.", "账号或密码错误，或该用户不是有效的管理员。"),
            Self::InvalidLink => ctx.say("That link has been used, or has expired.", "该链接已使用或已过期。"),
            Self::Csrf => ctx.say("This form is not from this session. Go back, reload the page and try again.", "表单已失效。请返回并刷新页面后重试。"),
            Self::NotFound => ctx.say("There is no such page, user or device.", "页面、用户或设备不存在。"),
            Self::AlreadyLinked => ctx.say("This provider is linked already. Unlink it first.", "已关联该提供方，请先解除关联。"),
            Self::EditConflict => ctx.say(
                "Not saved: someone changed this user meanwhile. What you typed is kept; check it, and save again.",
                "未保存：该用户刚被他人修改。您输入的内容已保留，请核对后再次保存。",
            ),
            Self::Incomplete => ctx.say("The form did not arrive whole. Try again.", "表单未能完整送达，请重试。"),
            Self::Store(StoreError::Unavailable(_)) => ctx.say("The database is busy or out of reach. Try again.", "数据库繁忙或无法连接，请重试。"),
            Self::Store(_) => ctx.say("Something went wrong. The server's log has the cause.", "出现错误，原因已写入服务器日志。"),
        }
        .to_owned()
    }

    /// Logs failures and refused access. Other errors may quote a user's input, so they are not logged.
    pub(crate) fn log(&self) {
        match self {
            Self::Store(cause) => tracing::warn!(%cause, "the console failed"),
            Self::InvalidCredentials
            | Self::InvalidLink
            | Self::RateLimited { .. }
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
            Self::Unauthenticated | Self::Csrf | Self::InvalidLink => StatusCode::FORBIDDEN,
            Self::InvalidCredentials | Self::Invalid(_) | Self::Incomplete => {
                StatusCode::BAD_REQUEST
            }
            Self::RateLimited { .. } => StatusCode::TOO_MANY_REQUESTS,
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
        Self::Invalid(invalid)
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
            UserError::Invalid(invalid) => Self::Invalid(invalid),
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
