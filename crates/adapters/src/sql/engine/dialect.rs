//! The few things that the engines say differently.

use std::time::Duration;

use diesel::{
    expression::{AppearsOnTable, Expression, SelectableExpression, ValidGrouping},
    pg::Pg,
    prelude::*,
    query_builder::{AstPass, QueryFragment, QueryId},
    sql_types::{BigInt, Bool, Nullable, Text},
    sqlite::Sqlite,
};

use super::{connection::Conn, standby::on_primary};
use crate::sql::schema::users;

/// A piece of SQL on the `users` table. Unlike `sql()`, it leaves its statement cacheable.
macro_rules! fragment {
    ($(#[$doc:meta])* $name:ident, postgres: $postgres:expr, sqlite: $sqlite:expr $(,)?) => {
        fragment!($(#[$doc])* $name: Nullable<Text>, postgres: $postgres, sqlite: $sqlite);
    };
    ($(#[$doc:meta])* $name:ident: $sql_type:ty, postgres: $postgres:expr, sqlite: $sqlite:expr $(,)?) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, QueryId, ValidGrouping)]
        pub(crate) struct $name;

        impl Expression for $name {
            type SqlType = $sql_type;
        }
        impl AppearsOnTable<users::table> for $name {}
        impl SelectableExpression<users::table> for $name {}
        fragment!(@sql $name, Pg, $postgres);
        fragment!(@sql $name, Sqlite, $sqlite);
    };
    (@sql $name:ident, $engine:ty, $sql:expr) => {
        impl QueryFragment<$engine> for $name {
            fn walk_ast<'b>(&'b self, mut out: AstPass<'_, 'b, $engine>) -> QueryResult<()> {
                out.push_sql($sql);
                Ok(())
            }
        }
    };
}

// The lists come with the row, as JSON: one round trip, and one moment in time.
fragment! {
    /// `[[position, id, provider_user_id, name, picture, url, meta], …]`
    ProviderList,
    postgres: "(SELECT json_agg(json_build_array(p.position, p.provider_id, p.provider_user_id, p.name, p.picture, \
               p.url, p.meta))::text FROM user_providers p WHERE p.sub = users.sub)",
    sqlite: "(SELECT json_group_array(json_array(p.position, p.provider_id, p.provider_user_id, p.name, p.picture, \
             p.url, json(p.meta))) FROM user_providers p WHERE p.sub = users.sub)",
}

fragment! {
    /// `[[position, id], …]`
    GroupList,
    postgres: "(SELECT json_agg(json_build_array(g.position, g.group_id))::text FROM user_groups g WHERE g.sub = users.sub)",
    sqlite: "(SELECT json_group_array(json_array(g.position, g.group_id)) FROM user_groups g WHERE g.sub = users.sub)",
}

fragment! {
    /// `[[first_seen, id, client_id, device_id, counts_from, expires_at, auth_method, auth_time, second_factor], …]`
    SessionList,
    postgres: "(SELECT json_agg(json_build_array(s.first_seen, s.id, s.client_id, s.device_id, s.counts_from, s.expires_at, \
               s.auth_method, s.auth_time, s.second_factor))::text FROM sessions s WHERE s.sub = users.sub)",
    sqlite: "(SELECT json_group_array(json_array(s.first_seen, s.id, s.client_id, s.device_id, s.counts_from, s.expires_at, \
             s.auth_method, s.auth_time, s.second_factor)) FROM sessions s WHERE s.sub = users.sub)",
}

fragment! {
    /// The column that `user_factors` writes.
    FactorsColumn,
    postgres: "users.factors",
    sqlite: "users.factors",
}

fragment! {
    /// A filter that makes its query fail on a standby.
    OnPrimary: Bool,
    postgres: on_primary!(),
    sqlite: "1",
}

fragment! {
    /// A generated column.
    SortKey: BigInt,
    postgres: "users.sort_key",
    sqlite: "users.sort_key",
}

fragment! {
    /// A generated column.
    EmailKey,
    postgres: "users.email_key",
    sqlite: "users.email_key",
}

fragment! {
    MetaDepartment,
    postgres: "(users.meta ->> 'department')",
    sqlite: "(users.meta ->> '$.department')",
}

pub(crate) const POSTGRES_USERNAME_KEY: &str = "nullif(CASE WHEN octet_length(username) > length(username) \
    THEN coalesce(username_folded, lower(username)) ELSE lower(username) END, username)";
pub(crate) const SQLITE_USERNAME_KEY: &str = "nullif(CASE WHEN length(CAST(username AS BLOB)) > length(username) \
    THEN coalesce(username_folded, lower(username)) ELSE lower(username) END, username)";

fragment! {
    /// The folded username where it differs from the username, spelled as its index is.
    UsernameKey,
    postgres: POSTGRES_USERNAME_KEY,
    sqlite: SQLITE_USERNAME_KEY,
}

/// Inserts rows the fastest way: `COPY` on PostgreSQL, one prepared statement on SQLite.
macro_rules! insert_all {
    ($conn:expr, $table:expr, $rows:expr) => {
        match (&mut *$conn, $rows.as_slice()) {
            ($crate::sql::engine::connection::Conn::Postgres(c), rows) if rows.len() > 1 => {
                diesel::copy_from($table).from_insertable(rows).execute(c).map(drop)
            }
            (conn, rows) => rows.iter().try_for_each(|row| {
                $crate::sql::engine::connection::on_engine!(&mut *conn, c => diesel::insert_into($table).values(row).execute(c)).map(drop)
            }),
        }
    };
}
pub(crate) use insert_all;

/// Loads and locks the rows of a query that no one else is changing. A background job must not wait for a request.
macro_rules! lock_available {
    ($conn:expr, $query:expr) => {
        match &mut *$conn {
            $crate::sql::engine::connection::Conn::Postgres(c) => {
                $query.for_update().skip_locked().load(c)
            }
            $crate::sql::engine::connection::Conn::Sqlite(c) => $query.load(c),
        }
    };
}
pub(crate) use lock_available;

/// Deletes a few of the rows that meet a condition, so that the transaction stays short.
macro_rules! delete_some {
    ($conn:expr, $table:expr, $key:expr, $condition:expr) => {
        $crate::sql::engine::dialect::lock_available!($conn, $table.filter($condition).select($key).limit(200)).and_then(|keys: Vec<String>| {
            $crate::sql::engine::connection::on_engine!(&mut *$conn, c => diesel::delete($table.filter($key.eq_any(keys))).execute(c))
        })
    };
}
pub(crate) use delete_some;

/// Keeps other writers off these users until the transaction ends. SQLite has only one writer.
pub(crate) fn lock_users(conn: &mut Conn, subs: &[&str]) -> QueryResult<()> {
    let rows = users::table.select(users::sub);
    match (conn, subs) {
        (Conn::Sqlite(_), _) => Ok(()),
        // A list would be planned anew each time.
        (Conn::Postgres(c), [sub]) => {
            rows.filter(users::sub.eq(sub)).for_update().execute(c).map(drop)
        }
        (Conn::Postgres(c), _) => {
            rows.filter(users::sub.eq_any(subs)).for_update().execute(c).map(drop)
        }
    }
}

/// Keeps other writers of this name waiting until the transaction ends. SQLite has only one writer.
pub(crate) fn lock_name(conn: &mut Conn, name: &str) -> QueryResult<()> {
    let Conn::Postgres(c) = conn else { return Ok(()) };
    let lock = diesel::sql_query("SELECT pg_advisory_xact_lock(hashtextextended($1, 0))");
    lock.bind::<Text, _>(name).execute(c).map(drop)
}

/// Empties SQLite's write-ahead log, where old copies of deleted rows linger.
///
/// It keeps writers out while it waits for readers, so it hardly waits: it is tried again later.
pub(crate) fn scrub_deleted_rows(conn: &mut Conn, usual_timeout: Duration) -> QueryResult<()> {
    let Conn::Sqlite(_) = conn else { return Ok(()) };
    let scrubbed = conn.execute("PRAGMA busy_timeout = 10; PRAGMA wal_checkpoint(TRUNCATE)");
    conn.execute(&format!("PRAGMA busy_timeout = {}", usual_timeout.as_millis())).and(scrubbed)
}
