use chrono::FixedOffset;
use userme_domain::{Region, Timestamp};

use userme_hashes::FirebaseScrypt;

/// How to read a date such as 04/05/2023.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// What a value cannot say for itself.
pub(crate) struct Settings {
    pub(crate) now: Timestamp,
    pub(crate) region: Region,
    pub(crate) date_order: Option<DateOrder>,
    pub(crate) utc_offset: FixedOffset,
    pub(crate) skip_bad_hashes: bool,
    pub(crate) second_factors: bool,
    pub(crate) firebase: Option<FirebaseScrypt>,
}
