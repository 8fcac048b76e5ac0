use std::marker::PhantomData;

use diesel::{
    backend::Backend,
    prelude::*,
    query_builder::{AstPass, Query, QueryFragment, QueryId},
    serialize::ToSql,
    sql_types::{HasSqlType, Text},
};

/// Plain SQL that, unlike `sql_query`, is prepared once per connection. Each `?` takes one text.
pub(crate) struct Prepared<'a, Row> {
    sql: &'static str,
    binds: &'a [&'a str],
    row: PhantomData<Row>,
}

impl<'a, Row> Prepared<'a, Row> {
    pub(crate) fn new(sql: &'static str, binds: &'a [&'a str]) -> Self {
        Self { sql, binds, row: PhantomData }
    }
}

impl<Row> QueryId for Prepared<'_, Row> {
    type QueryId = ();
    const HAS_STATIC_QUERY_ID: bool = false;
}

impl<Row> Query for Prepared<'_, Row> {
    type SqlType = Row;
}

impl<Row, C> RunQueryDsl<C> for Prepared<'_, Row> {}

impl<Row, DB> QueryFragment<DB> for Prepared<'_, Row>
where
    DB: Backend + HasSqlType<Text>,
    str: ToSql<Text, DB>,
{
    fn walk_ast<'b>(&'b self, mut out: AstPass<'_, 'b, DB>) -> QueryResult<()> {
        let mut binds = self.binds.iter();
        for part in self.sql.split('?') {
            out.push_sql(part);
            if let Some(bind) = binds.next() {
                out.push_bind_param::<Text, str>(bind)?;
            }
        }
        Ok(())
    }
}
