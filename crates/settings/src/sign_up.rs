//! `[signup]`, `[anonymous]` and `[codes]`.

use chrono::TimeDelta;
use serde::Deserialize;
use userme_app::verification::CodePolicy;
use userme_domain::{Invalid, Region};

use crate::values::{list, some_within, within};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SignUp {
    pub enabled: bool,
}

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Anonymous {
    pub enabled: bool,
    /// `None`: as long as a session lasts.
    #[serde(deserialize_with = "some_within::<_, 1, 365>")]
    pub(crate) expire_days: Option<u32>,
    #[serde(deserialize_with = "within::<_, 1, 1_000_000>")]
    pub per_source_hourly: u32,
}

impl Default for Anonymous {
    fn default() -> Self {
        Self { enabled: false, expire_days: None, per_source_hourly: 100 }
    }
}

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Codes {
    #[serde(deserialize_with = "within::<_, 0, 600>")]
    resend_secs: u32,
    #[serde(deserialize_with = "within::<_, 1, 1_000_000>")]
    per_source_hourly: u32,
    #[serde(deserialize_with = "within::<_, 1, 1_000_000>")]
    per_email_daily: u32,
    #[serde(deserialize_with = "within::<_, 1, 1_000_000>")]
    per_phone_daily: u32,
    #[serde(deserialize_with = "within::<_, 1, 100_000_000>")]
    sms_daily: u32,
    /// Empty: `phone_region` alone.
    #[serde(deserialize_with = "list")]
    sms_countries: Vec<Country>,
}

struct Country(Region);

/// Drops the field name from a region's error, which would blame `phone_region`.
impl std::str::FromStr for Country {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        text.parse().map(Self).map_err(|invalid: Invalid| invalid.reason)
    }
}

impl Default for Codes {
    fn default() -> Self {
        Self {
            resend_secs: 60,
            per_source_hourly: 100,
            per_email_daily: 30,
            per_phone_daily: 10,
            sms_daily: 1000,
            sms_countries: Vec::new(),
        }
    }
}

impl Codes {
    pub(crate) fn policy(&self, sign_up: bool, phone_region: Region) -> CodePolicy {
        let mut policy = CodePolicy::default();
        policy.sign_up = sign_up;
        policy.resend_after = TimeDelta::seconds(self.resend_secs.into());
        policy.per_source_hourly = self.per_source_hourly.cast_signed();
        policy.per_email_daily = self.per_email_daily.cast_signed();
        policy.per_phone_daily = self.per_phone_daily.cast_signed();
        policy.sms_daily = self.sms_daily.cast_signed();
        policy.sms_countries = self.sms_countries.iter().map(|Country(region)| *region).collect();
        if policy.sms_countries.is_empty() {
            policy.sms_countries.push(phone_region);
        }
        policy
    }
}
