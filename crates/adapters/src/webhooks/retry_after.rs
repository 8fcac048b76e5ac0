//! Reads a `Retry-After` header (RFC 9110, section 10.2.3).

use std::time::Duration;

use userme_domain::Timestamp;

/// The wait that a number of seconds or an HTTP date asks for. `None` for anything else, and for
/// a date that has passed.
pub(super) fn parse(value: &str, now: Timestamp) -> Option<Duration> {
    let value = value.trim();
    if !value.is_empty() && value.bytes().all(|byte| byte.is_ascii_digit()) {
        return Some(Duration::from_secs(value.parse().unwrap_or(u64::MAX)));
    }
    httpdate::parse_http_date(value).ok()?.duration_since(now.into()).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seconds_and_each_form_of_date_are_read() {
        let now = "2024-01-31T08:00:00Z".parse().unwrap();
        for (value, seconds) in [
            ("120", Some(120)),
            (" 0 ", Some(0)),
            ("99999999999999999999999", Some(u64::MAX)),
            ("Wed, 31 Jan 2024 08:02:00 GMT", Some(120)),
            ("Wednesday, 31-Jan-24 08:02:00 GMT", Some(120)),
            ("Wed Jan 31 08:02:00 2024", Some(120)),
            ("Wed, 31 Jan 2024 07:00:00 GMT", None),
            ("-1", None),
            ("soon", None),
            ("", None),
        ] {
            assert_eq!(parse(value, now), seconds.map(Duration::from_secs), "{value}");
        }
    }
}
