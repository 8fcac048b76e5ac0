//! What makes a large import quick.

use std::{
    collections::HashSet,
    hash::{BuildHasher, RandomState},
    time::Duration,
};

use diesel::{prelude::*, sql_types::Text};
use userme_domain::User;
use userme_ports::UserChange;

use super::{
    changes,
    connection::{Conn, on_engine},
    prepared::Prepared,
    schema::{user_providers, users},
    writer,
};

/// A directory up to this size is quick to read whole, and to index again.
const SMALL: usize = 20_000;
/// Many small sets, so that growing one never needs twice the memory of all.
const SHARDS: usize = 64;

/// Hashes of every id and unique key in a directory that began small. Most look-ups of an
/// import find nothing, and these need not ask the database.
pub(super) struct UsedKeys {
    hasher: RandomState,
    /// Empty if the directory was too large to read.
    shards: Vec<HashSet<u64>>,
}

impl UsedKeys {
    pub(super) fn unknown() -> Self {
        Self { hasher: RandomState::new(), shards: Vec::new() }
    }

    fn read(conn: &mut Conn) -> QueryResult<Self> {
        let names = (users::sub, users::username, users::email_key, users::phone_number);
        type Names = (String, Option<String>, Option<String>, Option<String>);
        let names: Vec<Names> =
            on_engine!(&mut *conn, c => users::table.select(names).limit(SMALL as i64).load(c))?;
        if names.len() == SMALL {
            return Ok(Self::unknown());
        }
        let mut used = Self { shards: vec![HashSet::new(); SHARDS], ..Self::unknown() };
        for (sub, username, email, phone) in names {
            for (field, value) in [
                ("sub", Some(sub)),
                ("username", username),
                ("email", email),
                ("phone_number", phone),
            ] {
                value.inspect(|value| used.add(field, value));
            }
        }
        let links: Vec<Option<String>> = on_engine!(conn, c => user_providers::table.select(user_providers::provider_user_id).load(c))?;
        links.iter().flatten().for_each(|id| used.add("providers", id));
        Ok(used)
    }

    pub(super) fn may_hold(&self, field: &str, value: &str) -> bool {
        let hash = self.hasher.hash_one((field, value));
        self.shards.get(hash as usize % SHARDS).is_none_or(|shard| shard.contains(&hash))
    }

    pub(super) fn add_user(&mut self, user: &User) {
        self.add("sub", user.profile.sub.as_str());
        user.unique_keys().iter().for_each(|key| self.add(key.field(), key.value()));
    }

    fn add(&mut self, field: &str, value: &str) {
        let hash = self.hasher.hash_one((field, value));
        if let Some(shard) = self.shards.get_mut(hash as usize % SHARDS) {
            shard.insert(hash);
        }
    }
}

/// The open transaction of an import.
///
/// On SQLite it drops the indexes while no look-up needs them, since building one whole is far
/// quicker than growing it. Others never see that: it is undone before the commit.
pub(super) struct Bulk {
    conn: Conn,
    written: usize,
    /// Only once, and only in a directory that began small.
    may_drop: bool,
    /// The statements that bring back what is dropped.
    dropped: Vec<String>,
}

const DROPPABLE: &str = "\
    SELECT format('DROP %s \"%w\"', type, name), sql FROM sqlite_schema \
    WHERE tbl_name IN ('users', 'user_providers', 'user_groups', 'audit_log') AND sql IS NOT NULL \
    AND (type = 'index' OR (type = 'trigger' AND name GLOB tbl_name || '_log_*insert'))";

impl Bulk {
    pub(super) fn begin(mut conn: Conn, patience: Duration) -> QueryResult<(Self, UsedKeys)> {
        conn.begin(patience)?;
        let is_sqlite = matches!(conn, Conn::Sqlite(_));
        conn.execute(match is_sqlite {
            true => "PRAGMA cache_size = -48000; PRAGMA temp_store = MEMORY; PRAGMA threads = 2",
            // Plans made while the tables were empty would scan them whole for every batch.
            false => "SET LOCAL enable_seqscan = off; SET LOCAL jit = off; SET LOCAL statement_timeout = 0",
        })?;
        let used = UsedKeys::read(&mut conn)?;
        Ok((
            Self {
                conn,
                written: 0,
                may_drop: is_sqlite && !used.shards.is_empty(),
                dropped: Vec::new(),
            },
            used,
        ))
    }

    pub(super) fn write(&mut self, changes: Vec<UserChange>) -> QueryResult<()> {
        self.written += changes.len();
        if changes.iter().any(|change| change.before.is_some()) {
            self.indexed()?;
        } else if let (Conn::Sqlite(c), true) =
            (&mut self.conn, self.may_drop && self.written > SMALL / 4)
        {
            let objects: Vec<(String, String)> =
                Prepared::<(Text, Text)>::new(DROPPABLE, &[]).load(c)?;
            // The triggers go too, so this row speaks for them.
            self.conn.execute("INSERT INTO user_changes (sub) VALUES (NULL)")?;
            self.may_drop = false;
            for (drop, create) in objects {
                self.conn.execute(&drop)?;
                self.dropped.push(create);
            }
        }
        writer::apply(&mut self.conn, changes)
    }

    pub(super) fn indexed(&mut self) -> QueryResult<&mut Conn> {
        self.dropped.drain(..).try_for_each(|create| self.conn.execute(&create))?;
        Ok(&mut self.conn)
    }

    pub(super) fn commit(mut self) -> QueryResult<()> {
        let large = self.written > SMALL / 4;
        let conn = self.indexed()?;
        match conn {
            Conn::Sqlite(_) => changes::prune(conn)?,
            // A rough look, to tell the planner how much the tables have grown.
            Conn::Postgres(_) if large => {
                conn.execute("SET LOCAL default_statistics_target = 10; ANALYZE users, user_providers, user_groups, audit_log")?;
            }
            Conn::Postgres(_) => {}
        }
        conn.commit()
    }
}
