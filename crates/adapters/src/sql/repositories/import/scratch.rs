//! A private SQLite file with the directory's tables, where an import keeps users until its commit.

use std::{fmt::Display, path::Path};

use diesel::{
    connection::SimpleConnection,
    prelude::*,
    sql_types::{BigInt, Text},
};
use diesel_migrations::{EmbeddedMigrations, MigrationHarness, embed_migrations};
use userme_domain::{AuditEntry, Sub, UniqueKey, User};

use super::look_up;
use crate::sql::{
    engine::{
        connection::{Conn, on_engine},
        dialect::insert_all,
        prepared::Prepared,
        types::Time,
    },
    repositories::{
        audit, factors, former_keys,
        rows::{UserRow, group_rows, provider_rows},
    },
    schema::{sessions, user_groups, user_providers, users},
};

const SCHEMA: EmbeddedMigrations = embed_migrations!("../../migrations/sqlite");

/// Nothing here has to survive a crash, and the real tables check the rows later.
const SETUP: &str = "\
    PRAGMA page_size = 16384; PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA foreign_keys = OFF; \
    PRAGMA ignore_check_constraints = ON; PRAGMA secure_delete = OFF; PRAGMA cache_size = -16000";

const NEEDLESS: &str = "\
    SELECT format('DROP %s \"%w\"', type, name) FROM sqlite_schema \
    WHERE type IN ('index', 'trigger') AND sql IS NOT NULL AND tbl_name <> 'sessions'";

// Most imports never look anything up here, so these wait for the first look-up.
const INDEX_FOR_USERS: &str = "CREATE INDEX IF NOT EXISTS by_sub ON user_providers (sub)";
const INDEXES_FOR_HOLDERS: &str = "\
    CREATE INDEX IF NOT EXISTS by_username ON users (username); \
    CREATE INDEX IF NOT EXISTS by_email ON users (email_key); \
    CREATE INDEX IF NOT EXISTS by_phone ON users (phone_number); \
    CREATE INDEX IF NOT EXISTS by_identity ON user_providers (provider_user_id)";

/// An index on an expression serves only if it is spelled as the migration spells it.
const FOLDED_INDEX: &str = "SELECT sql FROM sqlite_schema WHERE name = 'users_by_folded_username'";

pub(super) struct Scratch {
    conn: Conn,
    /// Until they have been made.
    indexes_for_holders: Option<String>,
}

fn failed(cause: impl Display) -> diesel::result::Error {
    diesel::result::Error::QueryBuilderError(format!("cannot make a scratch file: {cause}").into())
}

impl Scratch {
    /// `share` may open the file too. It then loses its name, so that a killed import leaves nothing.
    pub(super) fn open(
        folder: &Path,
        share: impl FnOnce(&str) -> QueryResult<()>,
    ) -> QueryResult<Self> {
        let file = tempfile::NamedTempFile::new_in(folder).map_err(failed)?.into_temp_path();
        let path = file.to_string_lossy();
        let mut sqlite = SqliteConnection::establish(&path).map_err(failed)?;
        sqlite.batch_execute(SETUP)?;
        sqlite.run_pending_migrations(SCHEMA).map_err(failed)?;
        let drops: Vec<String> = Prepared::<Text>::new(NEEDLESS, &[]).load(&mut sqlite)?;
        let folded: String = Prepared::<Text>::new(FOLDED_INDEX, &[]).get_result(&mut sqlite)?;
        let mut conn = Conn::Sqlite(sqlite);
        conn.execute(&drops.join(";"))?;
        share(&path)?;
        conn.execute("BEGIN")?;
        Ok(Self { conn, indexes_for_holders: Some(format!("{INDEXES_FOR_HOLDERS}; {folded}")) })
    }

    pub(super) fn add(&mut self, user: &User) -> QueryResult<()> {
        let conn = &mut self.conn;
        insert_all!(conn, users::table, [UserRow::from(user)])?;
        insert_all!(conn, user_providers::table, provider_rows(user).collect::<Vec<_>>())?;
        insert_all!(conn, user_groups::table, group_rows(user).collect::<Vec<_>>())?;
        factors::write(conn, None, user)?;
        former_keys::record(conn, None, user)?;
        self.add_sessions(user)
    }

    /// With as much of each as a [`User`] holds.
    fn add_sessions(&mut self, user: &User) -> QueryResult<()> {
        for session in &user.sessions {
            let time = Time(session.counts_from);
            let row = (
                sessions::id.eq(&session.id),
                sessions::sub.eq(user.profile.sub.as_str()),
                sessions::client_id.eq(&session.client_id),
                sessions::device_id.eq(&session.device_id),
                (sessions::user_agent.eq(""), sessions::salt.eq("")),
                (sessions::first_seen.eq(&time), sessions::last_seen.eq(&time)),
                (sessions::counts_from.eq(&time), sessions::expires_at.eq(&time)),
            );
            on_engine!(&mut self.conn, c => diesel::insert_into(sessions::table).values(row).execute(c))?;
        }
        Ok(())
    }

    pub(super) fn record<'a>(
        &mut self,
        entries: impl Iterator<Item = &'a AuditEntry>,
    ) -> QueryResult<()> {
        audit::record(&mut self.conn, entries)
    }

    /// False if the user was not here.
    pub(super) fn replace(&mut self, user: &User) -> QueryResult<bool> {
        let sub = user.profile.sub.as_str();
        if on_engine!(&mut self.conn, c => diesel::delete(users::table.find(sub)).execute(c))? == 0
        {
            return Ok(false);
        }
        self.conn.execute(INDEX_FOR_USERS)?;
        on_engine!(&mut self.conn, c => {
            diesel::delete(user_providers::table.filter(user_providers::sub.eq(sub))).execute(c)?;
            diesel::delete(user_groups::table.filter(user_groups::sub.eq(sub))).execute(c)?;
            diesel::delete(sessions::table.filter(sessions::sub.eq(sub))).execute(c)?
        });
        self.add(user).map(|()| true)
    }

    pub(super) fn has(&mut self, sub: &Sub) -> QueryResult<bool> {
        let row = users::table.find(sub.as_str()).select(users::sub);
        Ok(!on_engine!(&mut self.conn, c => row.load::<String>(c))?.is_empty())
    }

    pub(super) fn users(&mut self, subs: &[Sub]) -> QueryResult<Vec<User>> {
        if !subs.is_empty() {
            self.conn.execute(INDEX_FOR_USERS)?;
        }
        look_up::users(&mut self.conn, subs)
    }

    pub(super) fn holders(&mut self, keys: &[UniqueKey]) -> QueryResult<Vec<(UniqueKey, Sub)>> {
        if let Some(indexes) = self.indexes_for_holders.take_if(|_| !keys.is_empty()) {
            self.conn.execute(&indexes)?;
        }
        look_up::holders(&mut self.conn, keys)
    }

    /// The next users in the order that they were added. `place` starts at 0, and is moved on.
    pub(super) fn next_subs(&mut self, place: &mut i64) -> QueryResult<Vec<Sub>> {
        const NEXT: &str = "SELECT rowid, sub FROM users WHERE rowid > CAST(? AS INTEGER) ORDER BY rowid LIMIT 1000";
        let last = place.to_string();
        let rows: Vec<(i64, String)> = on_engine!(&mut self.conn, c => Prepared::<(BigInt, Text)>::new(NEXT, &[&last]).load(c))?;
        *place = rows.last().map_or(*place, |(rowid, _)| *rowid);
        Ok(rows.into_iter().map(|(_, sub)| Sub::from_stored(sub)).collect())
    }

    /// Lets a connection that shares the file see its rows.
    pub(super) fn close(mut self) -> QueryResult<()> {
        self.conn.execute("COMMIT")
    }
}
