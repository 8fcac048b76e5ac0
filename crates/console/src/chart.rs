//! A bar for each day, as numbers for an SVG whose box is 100 high and 10 wide for each day.

use chrono::NaiveDate;

pub(crate) struct Chart {
    pub(crate) title: String,
    /// The CSS class that colours the bars.
    pub(crate) tone: &'static str,
    pub(crate) total: i64,
    pub(crate) peak: i64,
    pub(crate) bars: Vec<Bar>,
}

pub(crate) struct Bar {
    pub(crate) day: NaiveDate,
    pub(crate) count: i64,
    pub(crate) left: usize,
    pub(crate) height: i64,
}

impl Chart {
    pub(crate) fn new(title: String, tone: &'static str, days: Vec<(NaiveDate, i64)>) -> Self {
        let peak = days.iter().map(|(_, count)| *count).max().unwrap_or_default();
        let bar = |(place, &(day, count)): (usize, &(NaiveDate, i64))| {
            // A minimum height keeps a small count visible beside a large peak.
            let height = if count > 0 { (count * 100 / peak).max(2) } else { 0 };
            Bar { day, count, left: place * 10 + 1, height }
        };
        let total = days.iter().map(|(_, count)| count).sum();
        Self { title, tone, total, peak, bars: days.iter().enumerate().map(bar).collect() }
    }
}
