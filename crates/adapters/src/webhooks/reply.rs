//! What an endpoint's reply means.

use reqwest::header::RETRY_AFTER;
use url::Url;
use userme_domain::Timestamp;
use userme_ports::SendError;

use super::retry_after;
use crate::http::{Reply, shown};

/// Only a 2xx succeeds.
pub(super) fn accepted(url: &Url, reply: &Reply) -> Result<(), SendError> {
    match reply.status {
        status if status.is_success() => Ok(()),
        status => Err(SendError::Refused {
            code: status.as_str().to_owned(),
            reason: format!("{} answered {status}", shown(url)),
        }),
    }
}

/// As [`accepted`], but it passes on a refusal's `Retry-After`.
pub(super) fn event_accepted(url: &Url, reply: &Reply, now: Timestamp) -> Result<(), SendError> {
    let header = reply.headers.get(RETRY_AFTER).and_then(|value| value.to_str().ok());
    let wait = header.and_then(|value| retry_after::parse(value, now));
    match (accepted(url, reply), wait) {
        // 410 is final, whatever else the reply says.
        (Err(SendError::Refused { code, reason }), Some(wait)) if code != "410" => {
            Err(SendError::RetryAfter { code, reason, wait })
        }
        (outcome, _) => outcome,
    }
}
