//! Copies an import's new users from their scratch file into a SQLite directory.

use diesel::{prelude::*, sql_types::Text};

use crate::sql::engine::{
    connection::{Conn, on_engine},
    prepared::Prepared,
};

const TABLES: [&str; 4] = ["users", "user_providers", "user_groups", "audit_log"];

/// An audit entry gets its number in the directory.
const COLUMNS: &str = "SELECT group_concat(format('\"%w\"', name)) FROM pragma_table_info(?, 'scratch') WHERE name <> 'id'";

/// Building an index whole is far quicker than growing it.
const DROPPABLE: &str = "\
    SELECT format('DROP %s main.\"%w\"', type, name), sql FROM main.sqlite_schema \
    WHERE tbl_name IN ('users', 'user_providers', 'user_groups', 'audit_log') AND sql IS NOT NULL \
    AND (type = 'index' OR (type = 'trigger' AND name GLOB tbl_name || '_log_*insert'))";

/// Before the transaction, in which SQLite attaches nothing.
pub(super) fn attach(conn: &mut Conn, scratch_path: &str) -> QueryResult<()> {
    conn.execute(&format!("ATTACH '{}' AS scratch", scratch_path.replace('\'', "''")))
}

pub(super) fn rows(conn: &mut Conn) -> QueryResult<()> {
    for table in TABLES {
        let columns: String =
            on_engine!(&mut *conn, c => Prepared::<Text>::new(COLUMNS, &[table]).get_result(c))?;
        conn.execute(&format!(
            "INSERT INTO main.{table} ({columns}) SELECT {columns} FROM scratch.{table}"
        ))?;
    }
    conn.execute("INSERT OR IGNORE INTO main.former_keys SELECT * FROM scratch.former_keys")
}

/// [`rows`], for many users and a small directory. What it drops is back before the commit, so
/// other connections never miss it.
pub(super) fn many_rows(conn: &mut Conn) -> QueryResult<()> {
    let objects: Vec<(String, String)> =
        on_engine!(&mut *conn, c => Prepared::<(Text, Text)>::new(DROPPABLE, &[]).load(c))?;
    // The triggers that fill the change log go too, so this row speaks for them.
    conn.execute("INSERT INTO user_changes (sub) VALUES (NULL)")?;
    objects.iter().try_for_each(|(drop, _)| conn.execute(drop))?;
    rows(conn)?;
    // The cache's size also bounds the memory of sorting an index.
    conn.execute("PRAGMA cache_size = -16000; PRAGMA threads = 2")?;
    objects.iter().try_for_each(|(_, create)| conn.execute(create))
}
