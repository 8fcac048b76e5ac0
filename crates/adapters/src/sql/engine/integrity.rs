//! Whether the schema is intact. During a restore it has some rows and no triggers, and
//! an answer from it would sign users out, or never leave the cache.

use diesel::{
    prelude::*,
    sql_types::{BigInt, Bool},
};
use userme_ports::StoreError;

use super::{connection::Conn, prepared::Prepared};

const POSTGRES: &str = "SELECT schema_mark() IS NOT NULL";
const SQLITE: &str = "\
    SELECT count(*) = 16 FROM sqlite_schema WHERE type = 'trigger' \
    AND tbl_name IN ('users', 'user_providers', 'user_groups', 'sessions') \
    AND replace(name, tbl_name || '_log_', '') IN ('insert', 'update', 'delete', 'displaced_by_insert', 'displaced_by_update')";

pub(crate) fn is_intact(conn: &mut Conn) -> QueryResult<bool> {
    match conn {
        Conn::Postgres(c) => Prepared::<Bool>::new(POSTGRES, &[]).get_result(c),
        Conn::Sqlite(c) => sqlite_is_intact(c),
    }
}

pub(crate) fn sqlite_is_intact(c: &mut SqliteConnection) -> QueryResult<bool> {
    Prepared::<Bool>::new(SQLITE, &[]).get_result(c)
}

/// A number that grows with each change to a trigger, and with each `.restore`.
pub(crate) fn sqlite_schema_version(c: &mut SqliteConnection) -> QueryResult<i64> {
    Prepared::<BigInt>::new("PRAGMA schema_version", &[]).get_result(c)
}

pub(crate) fn incomplete() -> StoreError {
    StoreError::Unavailable(
        "database: the change log's triggers or a table's key are missing or disabled, as during a restore".into(),
    )
}
