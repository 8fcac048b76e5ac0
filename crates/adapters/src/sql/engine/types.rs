//! Column types that each engine stores its own way.

use chrono::{DateTime, NaiveDate, NaiveDateTime, SecondsFormat};
use diesel::{
    deserialize::{self, FromSql, FromSqlRow},
    expression::AsExpression,
    pg::{Pg, PgValue},
    query_builder::QueryId,
    serialize::{self, IsNull, Output, ToSql},
    sql_types::{SqlType, Text, Timestamptz},
    sqlite::{Sqlite, SqliteValue},
};
use userme_domain::Timestamp;

/// `timestamptz`, or text of a fixed width, which sorts in the order of time.
#[derive(Debug, Clone, Copy, SqlType, QueryId)]
#[diesel(postgres_type(oid = 1184, array_oid = 1185), sqlite_type(name = "Text"))]
#[allow(unreachable_pub, reason = "diesel names it in public items")]
pub struct TimeColumn;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, AsExpression, FromSqlRow)]
#[diesel(sql_type = TimeColumn)]
pub(crate) struct Time(pub(crate) Timestamp);

impl ToSql<TimeColumn, Pg> for Time {
    fn to_sql<'b>(&'b self, out: &mut Output<'b, '_, Pg>) -> serialize::Result {
        ToSql::<Timestamptz, Pg>::to_sql(&self.0, out)
    }
}

impl FromSql<TimeColumn, Pg> for Time {
    fn from_sql(value: PgValue<'_>) -> deserialize::Result<Self> {
        FromSql::<Timestamptz, Pg>::from_sql(value).map(Self)
    }
}

impl ToSql<TimeColumn, Sqlite> for Time {
    fn to_sql<'b>(&'b self, out: &mut Output<'b, '_, Sqlite>) -> serialize::Result {
        out.set_value(self.0.to_rfc3339_opts(SecondsFormat::Micros, true));
        Ok(IsNull::No)
    }
}

impl FromSql<TimeColumn, Sqlite> for Time {
    fn from_sql(value: SqliteValue<'_, '_, '_>) -> deserialize::Result<Self> {
        Ok(Self::parse(&<String as FromSql<Text, Sqlite>>::from_sql(value)?)?)
    }
}

/// Inside a list that the database wrote as JSON.
impl<'de> serde::Deserialize<'de> for Time {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match String::deserialize(deserializer)?.as_str() {
            "infinity" => Ok(Self(Timestamp::MAX_UTC)),
            "-infinity" => Ok(Self(Timestamp::MIN_UTC)),
            text => Self::parse(text).map_err(serde::de::Error::custom),
        }
    }
}

impl Time {
    /// Also reads what SQLite's `datetime()` and `date()` write.
    fn parse(text: &str) -> chrono::ParseResult<Self> {
        let time = DateTime::parse_from_rfc3339(text)
            .map(|time| time.naive_utc())
            .or_else(|_| NaiveDateTime::parse_from_str(text, "%F %T%.f"))
            .or_else(|_| text.parse::<NaiveDate>().map(NaiveDateTime::from))?;
        Ok(Self(time.and_utc()))
    }
}

/// `jsonb`, or text.
#[derive(Debug, Clone, Copy, SqlType, QueryId)]
#[diesel(postgres_type(oid = 3802, array_oid = 3807), sqlite_type(name = "Text"))]
#[allow(unreachable_pub, reason = "diesel names it in public items")]
pub struct JsonColumn;

#[derive(Debug, Clone, PartialEq, AsExpression, FromSqlRow)]
#[diesel(sql_type = JsonColumn)]
pub(crate) struct Json(pub(crate) String);

/// On the wire, `jsonb` is this byte and then the text.
const JSONB_VERSION: u8 = 1;

impl ToSql<JsonColumn, Pg> for Json {
    fn to_sql<'b>(&'b self, out: &mut Output<'b, '_, Pg>) -> serialize::Result {
        std::io::Write::write_all(out, &[JSONB_VERSION])?;
        ToSql::<Text, Pg>::to_sql(&self.0, out)
    }
}

impl FromSql<JsonColumn, Pg> for Json {
    fn from_sql(value: PgValue<'_>) -> deserialize::Result<Self> {
        let text =
            value.as_bytes().strip_prefix(&[JSONB_VERSION]).ok_or("unknown jsonb version")?;
        Ok(Self(String::from_utf8(text.to_vec())?))
    }
}

impl ToSql<JsonColumn, Sqlite> for Json {
    fn to_sql<'b>(&'b self, out: &mut Output<'b, '_, Sqlite>) -> serialize::Result {
        ToSql::<Text, Sqlite>::to_sql(&self.0, out)
    }
}

impl FromSql<JsonColumn, Sqlite> for Json {
    fn from_sql(value: SqliteValue<'_, '_, '_>) -> deserialize::Result<Self> {
        FromSql::<Text, Sqlite>::from_sql(value).map(Self)
    }
}
