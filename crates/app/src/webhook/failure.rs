//! What a failed delivery says about its receiver.

use std::time::Duration;

use userme_ports::SendError;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Failure {
    /// The receiver is up, and refuses this one event.
    Rejected,
    /// The receiver may be down.
    Unavailable,
    /// The receiver is busy, and has said when to send anything again.
    Throttled,
    /// The receiver wants no more events.
    Gone,
}

impl Failure {
    pub(super) fn of(error: &SendError) -> Self {
        match (status(error), retry_after(error)) {
            (Some(410), _) => Self::Gone,
            (Some(429 | 503), Some(_)) => Self::Throttled,
            (Some(408 | 429), _) => Self::Unavailable,
            (Some(400..500), _) => Self::Rejected,
            _ => Self::Unavailable,
        }
    }
}

pub(super) fn retry_after(error: &SendError) -> Option<Duration> {
    match error {
        SendError::RetryAfter { wait, .. } => Some(*wait).filter(|wait| !wait.is_zero()),
        _ => None,
    }
}

/// The cause as the console shows it.
pub(super) fn describe(error: &SendError) -> String {
    match code(error) {
        Some("410") => "HTTP 410: nothing more is sent until a restart".into(),
        Some(code) => format!("HTTP {code}"),
        None => error.to_string(),
    }
}

fn code(error: &SendError) -> Option<&str> {
    match error {
        SendError::Refused { code, .. } | SendError::RetryAfter { code, .. } => Some(code),
        _ => None,
    }
}

fn status(error: &SendError) -> Option<u16> {
    code(error)?.parse().ok()
}
