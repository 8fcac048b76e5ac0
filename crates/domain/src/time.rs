use chrono::{DateTime, Datelike, SecondsFormat, Utc};

use crate::{Invalid, excerpt};

pub type Timestamp = DateTime<Utc>;

/// RFC 3339 in UTC, with a fraction only when it is not zero.
pub fn format_time(time: Timestamp) -> String {
    time.to_rfc3339_opts(SecondsFormat::AutoSi, true)
}

/// Reads RFC 3339 in any offset.
pub fn parse_time(field: &str, text: &str) -> Result<Timestamp, Invalid> {
    let time = DateTime::parse_from_rfc3339(text).map_err(|_| {
        Invalid::new(field, format!("\"{}\" is not an RFC 3339 time", excerpt(text)))
    })?;
    storable_time(field, time.to_utc())
}

/// Cuts a time to the microseconds that every database keeps.
pub fn storable_time(field: &str, time: Timestamp) -> Result<Timestamp, Invalid> {
    DateTime::from_timestamp_micros(time.timestamp_micros())
        .filter(|time| (1..=9999).contains(&time.year()))
        .ok_or_else(|| Invalid::new(field, "is outside the years 1 to 9999"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_utc_with_at_most_microseconds() {
        for (given, shown) in [
            ("2023-01-01T08:00:00.000+08:00", "2023-01-01T00:00:00Z"),
            ("2024-07-29T15:51:28.071Z", "2024-07-29T15:51:28.071Z"),
            ("2024-07-29T15:51:28.123456789Z", "2024-07-29T15:51:28.123456Z"),
            ("2016-12-31T23:59:60Z", "2017-01-01T00:00:00Z"),
        ] {
            assert_eq!(format_time(parse_time("t", given).unwrap()), shown);
        }
        assert!(parse_time("t", "9999-12-31T23:59:59-01:00").is_err());
    }
}
