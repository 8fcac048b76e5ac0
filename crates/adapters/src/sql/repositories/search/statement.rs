//! SQL that is put together from parts, with every value bound.

use diesel::{
    pg::Pg,
    prelude::*,
    sql_types::{BigInt, Text},
    sqlite::Sqlite,
};

use crate::sql::engine::connection::{Conn, on_engine};

/// A statement or a part of one. Each `?` stands for one of its values.
#[derive(Clone)]
pub(super) struct Sql {
    text: String,
    values: Vec<String>,
}

#[derive(QueryableByName)]
struct Count {
    #[diesel(sql_type = BigInt)]
    count: i64,
}

impl Sql {
    pub(super) fn new(text: impl Into<String>, values: &[&str]) -> Self {
        Self { text: text.into(), values: values.iter().map(|value| (*value).to_owned()).collect() }
    }

    /// The parts with `operator` between them, in parentheses. With no parts it is true.
    pub(super) fn join(operator: &str, parts: impl IntoIterator<Item = Self>) -> Self {
        let (texts, values): (Vec<_>, Vec<_>) =
            parts.into_iter().map(|part| (format!("({})", part.text), part.values)).unzip();
        let text = if texts.is_empty() { "true".into() } else { texts.join(operator) };
        Self { text: format!("({text})"), values: values.concat() }
    }

    pub(super) fn between(&self, before: &str, after: &str) -> Self {
        Self { text: format!("{before} {} {after}", self.text), values: self.values.clone() }
    }

    pub(super) fn load<Row>(self, conn: &mut Conn) -> QueryResult<Vec<Row>>
    where
        Row: QueryableByName<Pg> + QueryableByName<Sqlite> + 'static,
    {
        let numbered = self.text.split('?').enumerate().map(|(place, part)| match place {
            0 => part.to_owned(),
            _ => format!("${place}{part}"),
        });
        let query = diesel::sql_query(numbered.collect::<String>());
        on_engine!(conn, c => {
            self.values.into_iter().fold(query.into_boxed(), |query, value| query.bind::<Text, _>(value)).load(c)
        })
    }

    /// How many rows this statement gives.
    pub(super) fn count(&self, conn: &mut Conn) -> QueryResult<u64> {
        let rows: Vec<Count> =
            self.between("SELECT count(*) AS count FROM (", ") counted").load(conn)?;
        Ok(rows.iter().map(|row| row.count.unsigned_abs()).sum())
    }
}
