//! Writes users so that importing them again loses nothing.

use std::io::{self, Write};

use serde::Serializer;
use serde_json::{Value, json};
use userme_domain::{Factors, Group, PasswordHash, Provider, Timestamp, User, format_time};

use crate::guard::{LIST_SEPARATORS, guard};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExportFormat {
    JsonLines,
    Csv,
}

type Column = (&'static str, fn(&User) -> Value);

pub(crate) fn has_column(name: &str) -> bool {
    name == "password_hash" || COLUMNS.iter().any(|(known, _)| *known == name)
}

const COLUMNS: &[Column] = &[
    ("sub", |user| json!(user.profile.sub.as_str())),
    ("user_id", |user| json!(user.profile.user_id)),
    ("username", |user| shown(&user.profile.username)),
    ("name", |user| json!(user.profile.name)),
    ("email", |user| shown(&user.profile.email)),
    ("email_verified", |user| json!(user.profile.email_verified.then_some(true))),
    ("phone_number", |user| shown(&user.profile.phone_number)),
    ("status", |user| json!(user.profile.status.as_str())),
    ("gender", |user| json!(user.profile.gender)),
    ("picture", |user| json!(user.profile.picture)),
    ("groups", |user| user.profile.groups.iter().map(|group| json!({"id": group.id})).collect()),
    ("providers", |user| user.profile.providers.iter().map(provider).collect()),
    ("meta", |user| user.profile.meta.clone().into_iter().collect()),
    ("internal_user_type", |user| shown(&user.profile.internal_user_type)),
    ("type", |user| shown(&user.profile.user_type)),
    ("user_source", |user| json!(user.profile.user_source)),
    ("user_desc", |user| json!(user.profile.user_desc)),
    ("open_id", |user| json!(user.profile.open_id)),
    ("corp_id", |user| json!(user.profile.corp_id)),
    ("parent_user_id", |user| json!(user.profile.parent_user_id)),
    ("main_dep", |user| json!(user.profile.main_dep)),
    ("sort", |user| json!(user.profile.sort)),
    ("has_password", |user| json!(user.profile.has_password)),
    ("created_at", |user| time(user.profile.created_at)),
    ("updated_at", |user| time(user.profile.updated_at)),
    ("password_updated_at", |user| time(user.profile.password_updated_at)),
    ("last_login", |user| time(user.profile.last_login)),
    ("signed_out_at", |user| time(user.signed_out_at)),
];

const PASSWORD_HASH: Column =
    ("password_hash", |user| json!(user.password_hash.as_ref().map(PasswordHash::reveal)));

const FACTORS: Column = ("second_factors", |user| {
    json!(Some(&user.factors).filter(|known| **known != Factors::default()))
});

/// These come last, so that the older columns keep their places.
const LATER_COLUMNS: &[Column] = &[
    ("blocked_by", |user| json!(user.blocked_by)),
    ("ownership", |user| json!(Some(&user.ownership).filter(|known| !known.is_empty()))),
];

fn shown(value: &Option<impl ToString>) -> Value {
    json!(value.as_ref().map(ToString::to_string))
}

fn time(time: Option<Timestamp>) -> Value {
    json!(time.map(format_time))
}

fn provider(provider: &Provider) -> Value {
    let Provider { id, provider_user_id, name, picture, url, meta } = provider;
    let meta = Value::from_iter(meta.clone());
    json!({"id": id, "provider_user_id": provider_user_id, "name": name, "picture": picture, "url": url, "meta": meta})
}

enum Output<W: Write> {
    JsonLines(W),
    Csv(Box<csv::Writer<W>>),
}

pub struct UserExport<W: Write> {
    output: Output<W>,
    columns: Vec<Column>,
}

impl<W: Write> UserExport<W> {
    /// Leaves password hashes out.
    pub fn new(out: W, format: ExportFormat) -> io::Result<Self> {
        Self::with_columns(out, format, [COLUMNS, LATER_COLUMNS].concat())
    }

    /// With second factors too, whose secrets are in their stored form.
    pub fn with_password_hashes(out: W, format: ExportFormat) -> io::Result<Self> {
        Self::with_columns(
            out,
            format,
            [COLUMNS, &[PASSWORD_HASH], LATER_COLUMNS, &[FACTORS]].concat(),
        )
    }

    fn with_columns(mut out: W, format: ExportFormat, columns: Vec<Column>) -> io::Result<Self> {
        let output = match format {
            ExportFormat::JsonLines => Output::JsonLines(out),
            ExportFormat::Csv => {
                // Without the mark, Excel reads Chinese text as the local code page.
                out.write_all("\u{feff}".as_bytes())?;
                let mut writer = csv::Writer::from_writer(out);
                writer.write_record(columns.iter().map(|(name, _)| name))?;
                Output::Csv(Box::new(writer))
            }
        };
        Ok(Self { output, columns })
    }

    pub fn write(&mut self, user: &User) -> io::Result<()> {
        let values = self.columns.iter().map(|(name, value)| (*name, value(user)));
        match &mut self.output {
            Output::JsonLines(out) => {
                serde_json::Serializer::new(&mut *out)
                    .collect_map(values.filter(|(_, value)| !value.is_null()))?;
                out.write_all(b"\n")
            }
            Output::Csv(writer) => {
                let text = |(name, value)| {
                    if name == "groups" { group_cell(&user.profile.groups) } else { cell(value) }
                };
                writer.write_record(values.map(text)).map_err(|error| match error.into_kind() {
                    csv::ErrorKind::Io(error) => error,
                    other => io::Error::other(format!("{other:?}")),
                })
            }
        }
    }

    pub fn finish(self) -> io::Result<()> {
        match self.output {
            Output::JsonLines(mut out) => out.flush(),
            Output::Csv(mut writer) => writer.flush(),
        }
    }
}

fn cell(value: Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => guard(&text).into_owned(),
        other => guard(&other.to_string()).into_owned(),
    }
}

/// A plain list where that reads back the same, and JSON where it would not.
fn group_cell(groups: &[Group]) -> String {
    let ids: Vec<&str> = groups.iter().map(|group| group.id.as_str()).collect();
    let plain = ids.iter().all(|id| !id.contains(LIST_SEPARATORS) && !id.starts_with('['));
    cell(if plain { ids.join(",").into() } else { ids.into() })
}
