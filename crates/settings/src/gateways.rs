//! `[mail]` and `[sms]`.

use std::{path::PathBuf, sync::Arc};

use serde::Deserialize;
use userme_adapters::sending::{MailOptions, SmsSettings, SmtpSender};
use userme_domain::{Invalid, Region};
use userme_ports::{Clock, CodeSender};

use crate::{tagged, values::some_within};

/// Microsoft 365 allows three at once.
const DEFAULT_MAIL_CONNECTIONS: u32 = 3;

/// Any kind accepts these keys, and ignores those it has no use for, so that older files load.
const SMS_KEYS_OF_ANY_KIND: &[&str] = &[
    "secret",
    "region",
    "secret_id",
    "secret_key",
    "app_id",
    "sign_name",
    "template_id",
    "foreign_template_id",
    "notice_template_id",
    "template_has_minutes",
];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Mail {
    smtp_url: String,
    password: Option<String>,
    from: String,
    templates: Option<PathBuf>,
    #[serde(default, deserialize_with = "some_within::<_, 1, 64>")]
    connections: Option<u32>,
}

impl Mail {
    pub(crate) fn connections(&self) -> usize {
        self.connections.unwrap_or(DEFAULT_MAIL_CONNECTIONS) as usize
    }

    pub(crate) fn sender(&self) -> Result<Arc<dyn CodeSender>, Invalid> {
        let mut options = MailOptions::default();
        options.smtp_url = self.smtp_url.clone();
        options.password = self.password.clone();
        options.from = self.from.clone();
        options.templates = self.templates.clone();
        Ok(Arc::new(SmtpSender::new(&options)?))
    }
}

pub(crate) struct Sms(pub(crate) SmsSettings);

impl<'de> Deserialize<'de> for Sms {
    fn deserialize<D: serde::Deserializer<'de>>(table: D) -> Result<Self, D::Error> {
        tagged::by_kind(table, SMS_KEYS_OF_ANY_KIND).map(Self)
    }
}

impl Sms {
    pub(crate) fn sender(&self, clock: Arc<dyn Clock>) -> Result<Arc<dyn CodeSender>, Invalid> {
        self.0.sender(clock).map_err(in_sms)
    }

    pub(crate) fn check_countries(&self, countries: &[Region]) -> Result<(), Invalid> {
        self.0.check_countries(countries).map_err(in_sms)
    }
}

fn in_sms(Invalid { field, reason }: Invalid) -> Invalid {
    Invalid::new(format!("sms.{field}"), reason)
}
