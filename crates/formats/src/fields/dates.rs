//! Dates and times as people and other systems write them.

use chrono::{DateTime, FixedOffset, NaiveDate, NaiveTime};
use userme_domain::{Timestamp, excerpt, storable_time};

use super::{
    reason::Reason,
    settings::{DateOrder, Settings},
};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// Windows counts tenths of a microsecond from 1601.
const WINDOWS_1970: i64 = 116_444_736_000_000_000;

/// For a date that could be day or month first: whether it has passed, if both readings agree.
pub(crate) fn is_past_either_way(text: &str, settings: &Settings) -> Option<bool> {
    let readings = readings(text, settings)?;
    let is_past = *readings.first()? <= settings.now;
    (is_past == (*readings.last()? <= settings.now)).then_some(is_past)
}

pub(crate) fn read(text: &str, settings: &Settings) -> Result<Timestamp, Reason> {
    let exact =
        DateTime::parse_from_rfc3339(text).map(|time| time.to_utc()).ok().or_else(|| epoch(text));
    let readings =
        exact.map_or_else(|| readings(text, settings).unwrap_or_default(), |time| vec![time]);
    let why = match readings[..] {
        [time] => return Ok(storable_time("time", time)?),
        [] => "is not a date; write it like 2024-01-31 08:00:00",
        _ => "could be day or month first; write it like 2024-01-31, or give --date-order",
    };
    Err(Reason(format!("\"{}\" {why}", excerpt(text))))
}

/// Seconds, milliseconds or microseconds since 1970, or a Windows file time, told apart by their length.
fn epoch(text: &str) -> Option<Timestamp> {
    // .NET and PowerShell write `/Date(1681734600000)/`.
    let text = text.strip_prefix("/Date(").and_then(|text| text.strip_suffix(")/")).unwrap_or(text);
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let number: i64 = whole.parse().ok()?;
    let micros: u32 = format!("{fraction:0<6.6}").parse().ok()?;
    match whole.len() {
        9 | 10 => Timestamp::from_timestamp(number, micros * 1000),
        12 | 13 => Timestamp::from_timestamp_millis(number),
        15 | 16 => Timestamp::from_timestamp_micros(number),
        18 => Timestamp::from_timestamp_micros((number - WINDOWS_1970) / 10),
        _ => None,
    }
}

/// Every moment that the text could mean.
fn readings(text: &str, settings: &Settings) -> Option<Vec<Timestamp>> {
    let lower = text.to_lowercase().replace(['时', '：'], ":").replace('分', ":").replace('秒', "");
    let (date, clock) = match lower.find(':') {
        Some(colon) => {
            lower.split_at(lower[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len())
        }
        None => (lower.as_str(), "0:00"),
    };
    let (time, offset) = time_of_day(clock, half_day(&lower))?;
    let offset = offset.unwrap_or(settings.utc_offset);
    let moment =
        |date: NaiveDate| Some(date.and_time(time).and_local_timezone(offset).single()?.to_utc());
    let mut moments: Vec<Timestamp> =
        dates(date, settings.date_order)?.into_iter().filter_map(moment).collect();
    moments.sort_unstable();
    moments.dedup();
    Some(moments)
}

/// The hours to add on a twelve-hour clock.
fn half_day(text: &str) -> Option<u32> {
    let marks = [("am", 0), ("上午", 0), ("pm", 12), ("下午", 12)];
    marks.into_iter().find(|(mark, _)| text.contains(mark)).map(|(_, hours)| hours)
}

fn time_of_day(text: &str, half_day: Option<u32>) -> Option<(NaiveTime, Option<FixedOffset>)> {
    let (clock, rest) = text.split_at(
        text.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c)).unwrap_or(text.len()),
    );
    let (hour, minutes) = clock.trim_end_matches(':').split_once(':')?;
    let hour = match (hour.parse::<u32>().ok()?, half_day) {
        (hour @ 1..=12, Some(added)) => hour % 12 + added,
        (hour, None) | (hour @ 13.., Some(12)) | (hour @ 0, Some(0)) => hour,
        _ => return None,
    };
    let clock = format!("{hour}:{}", minutes.replace(',', "."));
    let time = ["%H:%M:%S%.f", "%H:%M"]
        .iter()
        .find_map(|format| NaiveTime::parse_from_str(&clock, format).ok())?;
    let zone = rest.trim().trim_start_matches("am").trim_start_matches("pm").trim();
    let offset = match zone {
        "" => return Some((time, None)),
        "z" | "utc" | "gmt" => "+00",
        zone => zone.trim_start_matches("utc").trim_start_matches("gmt").split(' ').next()?,
    };
    let (sign, digits) = offset.split_at_checked(1)?;
    let offset =
        if digits.len() <= 2 { format!("{sign}{digits:0>2}00") } else { offset.to_owned() };
    Some((time, Some(offset.parse().ok()?)))
}

fn dates(text: &str, order: Option<DateOrder>) -> Option<Vec<NaiveDate>> {
    let numbers: Vec<&str> =
        text.split(|c: char| !c.is_ascii_digit()).filter(|part| !part.is_empty()).collect();
    let mut named_month = None;
    for word in text.split(|c: char| !c.is_ascii_alphabetic()) {
        let abbreviates = |name: &&str| word.len() >= 3 && name.starts_with(word);
        match MONTHS.iter().position(abbreviates) {
            Some(index) => named_month = Some((index + 1).to_string()),
            None if WEEKDAYS.iter().any(abbreviates)
                || ["", "t", "at", "st", "nd", "rd", "th"].contains(&word) => {}
            None => return None,
        }
    }
    let candidates: Vec<[&str; 3]> = match (&numbers[..], named_month.as_deref(), order) {
        (&[year, day], Some(month), _) if year.len() == 4 => vec![[year, month, day]],
        (&[day, year], Some(month), _) => vec![[year, month, day]],
        (&[compact], None, _) if compact.len() == 8 => {
            vec![[&compact[..4], &compact[4..6], &compact[6..]]]
        }
        (&[year, month, day], None, _) if year.len() == 4 || text.contains('年') => {
            vec![[year, month, day]]
        }
        (&[day, month, year], None, Some(DateOrder::DayFirst)) => vec![[year, month, day]],
        (&[month, day, year], None, Some(DateOrder::MonthFirst)) => vec![[year, month, day]],
        (&[a, b, c], None, None) => vec![[c, b, a], [c, a, b], [a, b, c]],
        _ => return None,
    };
    let date = |[year, month, day]: [&str; 3]| {
        let format = if year.len() == 2 { "%y-%m-%d" } else { "%Y-%m-%d" };
        NaiveDate::parse_from_str(&format!("{year}-{month}-{day}"), format)
            .ok()
            .filter(|_| [2, 4].contains(&year.len()))
    };
    Some(candidates.into_iter().filter_map(date).collect())
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};
    use userme_domain::format_time;

    use super::*;

    fn shown(text: &str, order: Option<DateOrder>) -> String {
        let settings = Settings {
            now: Timestamp::UNIX_EPOCH,
            region: Default::default(),
            date_order: order,
            utc_offset: chrono::Offset::fix(&chrono::Utc),
            skip_bad_hashes: false,
            second_factors: false,
            firebase: None,
        };
        read(text, &settings).map_or_else(|Reason(reason)| reason, format_time)
    }

    #[test]
    fn every_spelling_gives_the_same_moment() {
        for text in [
            "2023-04-17T12:30:00Z",
            "2023-04-17T12:30",
            "2023-04-17 12:30:00+00",
            "2023-04-17 20:30:00 +0800",
            "2023-04-17 20:30 GMT+8",
            "2023/4/17 12:30",
            "2023年4月17日 12时30分",
            "2023/4/17 下午12:30:00",
            "17.04.2023 12:30",
            "4/17/2023 12:30:00 PM",
            "4/17/23 12:30",
            "Mon, 17 Apr 2023 12:30:00 GMT",
            "April 17th, 2023 at 12:30 pm",
            "1681734600",
            "1681734600000",
            "1681734600.0",
            "/Date(1681734600000)/",
            "133262082000000000",
        ] {
            assert_eq!(shown(text, None), "2023-04-17T12:30:00Z", "{text}");
        }
        assert_eq!(shown("20230417", None), "2023-04-17T00:00:00Z");
    }

    #[test]
    fn what_cannot_be_known_is_refused() {
        for text in ["04/05/2023", "4.5.2023 10:00", "17/04/23"] {
            assert!(shown(text, None).contains("day or month first"), "{text}");
        }
        for text in [
            "45033",
            "2023-02-30",
            "2023-04-17 12:30 CST",
            "yesterday",
            "2023-04",
            "2023-04-17 25:00",
        ] {
            assert!(shown(text, None).contains("is not a date"), "{text}");
        }
        assert_eq!(shown("04/05/2023", Some(DateOrder::DayFirst)), "2023-05-04T00:00:00Z");
        assert_eq!(shown("04/05/2023", Some(DateOrder::MonthFirst)), "2023-04-05T00:00:00Z");
        assert_eq!(shown("05/05/2023", None), "2023-05-05T00:00:00Z");
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 2000, ..Default::default() })]

        #[test]
        fn any_text_is_a_time_or_a_refusal(text in "[0-9]{0,4}[-/.年][0-9]{0,2}[-/.月][0-9]{0,4}[ T日]?[0-9]{0,3}:?[0-9:.+ 时apmzé-]{0,12}") {
            let answer = shown(&text, None);
            prop_assert!(answer.starts_with('"') || answer.starts_with("is outside") || shown(&answer, None) == answer);
        }
    }
}
