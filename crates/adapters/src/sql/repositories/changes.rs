//! Reads the log that triggers fill on every change to a user.

use std::{
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::SeqCst},
    },
    time::Duration,
};

use async_trait::async_trait;
use diesel::{
    prelude::*,
    sql_types::{Array, BigInt, Nullable, Text},
};
use parking_lot::Mutex;
use userme_domain::Sub;
use userme_ports::{ChangeFeed, Changed, Changes, StoreError};

use crate::sql::{
    engine::{
        connection::Conn,
        connector::Connector,
        integrity::{incomplete, sqlite_is_intact, sqlite_schema_version},
        options::SqlOptions,
        pool::Pool,
        prepared::Prepared,
        standby::on_primary,
    },
    schema::user_changes::dsl::{nonce, seq, sub, user_changes},
};

/// Past this many changes, dropping a whole cache is the cheaper way.
/// `POSTGRES_CHANGES` has the same number.
const MAX_CHANGES: usize = 10_000;

/// A snapshot that equals the last one proves that nothing was committed, without touching a table.
/// The epoch changes when the server restarts or the tables are restored.
const POSTGRES_CHANGES: &str = concat!(
    "\
    SELECT epoch, latest, CASE WHEN latest = seen THEN ? ELSE schema_mark() END, \
           CASE WHEN epoch <> ? THEN NULL WHEN latest = seen THEN '{}' \
                ELSE user_changes_since(seen::pg_snapshot, 10000) END \
    FROM (SELECT concat(date_part('epoch', pg_postmaster_start_time()), '/', 'user_changes'::regclass::oid) AS epoch, \
                 pg_current_snapshot()::text AS latest, ?::text AS seen) now \
    WHERE ",
    on_primary!()
);

pub struct SqlChangeFeed {
    pool: Pool,
    /// SQLite's quick way to learn that nothing was committed.
    probe: Option<Mutex<Probe>>,
    /// A crash can make PostgreSQL reuse transaction ids, so a cursor does not outlive a failed read.
    failures: Arc<AtomicU64>,
}

impl SqlChangeFeed {
    pub(crate) fn new(connector: &Connector) -> Self {
        let with = |pool_size, timeout| {
            let shared = (*connector.options).clone();
            // The query that reads the log checks the schema's integrity itself.
            connector.with_options(SqlOptions {
                pool_size,
                timeout,
                only_when_whole: false,
                ..shared
            })
        };
        let probe = || {
            Mutex::new(Probe {
                connector: with(1, Duration::ZERO),
                conn: None,
                opened: 0,
                quiet: None,
            })
        };
        let pool = Pool::new(with(2, connector.options.timeout));
        Self {
            pool,
            probe: connector.options.url.is_sqlite().then(probe),
            failures: Arc::default(),
        }
    }
}

#[async_trait]
impl ChangeFeed for SqlChangeFeed {
    async fn changes_since(&self, cursor: Option<String>) -> Result<Changes, StoreError> {
        let cursor = cursor.unwrap_or_default();
        let mut version = None;
        if let Some(probe) = &self.probe {
            let mut probe = probe.lock();
            version = probe.version();
            if probe
                .quiet
                .as_ref()
                .is_some_and(|(seen, at)| Some(*seen) == version && *at == cursor)
            {
                return Ok(Changes { changed: Changed::Users(Vec::new()), cursor });
            }
        }
        let failures = self.failures.clone();
        let read = move |conn: &mut Conn| match conn {
            Conn::Sqlite(c) => read_sqlite(c, &cursor),
            Conn::Postgres(c) => {
                read_postgres(c, &cursor, failures.load(SeqCst)).inspect_err(|_| {
                    failures.fetch_add(1, SeqCst);
                })
            }
        };
        let changes = self.pool.read_filtered_on_primary(read).await?.ok_or_else(incomplete)?;
        if let Some(probe) = &self.probe {
            probe.lock().quiet = version.map(|version| (version, changes.cursor.clone()));
        }
        Ok(changes)
    }

    async fn prune(&self) -> Result<(), StoreError> {
        self.pool.store(prune).await?;
        self.pool.scrub().await
    }
}

pub(crate) fn prune(conn: &mut Conn) -> QueryResult<()> {
    match conn {
        Conn::Postgres(_) => conn.execute("SELECT prune_user_changes()"),
        Conn::Sqlite(c) => {
            let (last, _) = last_sqlite_change(c)?;
            diesel::delete(user_changes.filter(seq.lt(last - MAX_CHANGES as i64)))
                .execute(c)
                .map(drop)
        }
    }
}

/// A connection that never writes or waits for a lock, so it can be asked on an async worker.
struct Probe {
    connector: Connector,
    conn: Option<SqliteConnection>,
    /// Counts the connections, since each numbers its versions its own way.
    opened: u64,
    /// A connection's `data_version`, and the cursor that is current while it does not change.
    quiet: Option<((u64, i64), String)>,
}

impl Probe {
    fn version(&mut self) -> Option<(u64, i64)> {
        let mut conn = self.conn.take().or_else(|| {
            self.opened += 1;
            if let Ok(Conn::Sqlite(conn)) = self.connector.open() { Some(conn) } else { None }
        })?;
        let version = Prepared::<BigInt>::new("PRAGMA data_version", &[]).get_result(&mut conn);
        self.conn = Some(conn);
        Some((self.opened, version.ok()?))
    }
}

fn changed(subs: Option<Vec<Option<String>>>) -> Changed {
    let named =
        |subs: Vec<Option<String>>| subs.into_iter().map(|id| id.map(Sub::from_stored)).collect();
    let Some::<Vec<Sub>>(mut subs) = subs.filter(|subs| subs.len() < MAX_CHANGES).and_then(named)
    else {
        return Changed::Everyone;
    };
    subs.sort_unstable();
    subs.dedup();
    Changed::Users(subs)
}

/// The cursor is `FAILURES MARK EPOCH SNAPSHOT`. `None` while the schema is not intact.
fn read_postgres(
    c: &mut PgConnection,
    cursor: &str,
    failures: u64,
) -> QueryResult<Option<Changes>> {
    type Row = (Text, Text, Nullable<Text>, Nullable<Array<Nullable<Text>>>);
    let seen @ [seen_mark, ..] = match cursor.split(' ').collect::<Vec<_>>()[..] {
        [count, mark, epoch, snapshot] if count.parse() == Ok(failures) => [mark, epoch, snapshot],
        _ => ["", "", "1:1:"],
    };
    let (epoch, snapshot, mark, subs): (String, String, Option<String>, Option<_>) =
        Prepared::<Row>::new(POSTGRES_CHANGES, &seen).get_result(c)?;
    Ok(mark.map(|mark| Changes {
        changed: changed(subs.filter(|_| mark == seen_mark)),
        cursor: format!("{failures} {mark} {epoch} {snapshot}"),
    }))
}

/// The cursor is `SEQ NONCE SCHEMA`, with the last row seen. With one writer at a time, rows commit in order.
/// `None` while the schema is not intact.
fn read_sqlite(c: &mut SqliteConnection, cursor: &str) -> QueryResult<Option<Changes>> {
    let schema = sqlite_schema_version(c)?.to_string();
    if cursor.rsplit(' ').next() != Some(&schema) && !sqlite_is_intact(c)? {
        return Ok(None);
    }
    let cursor_at = |(number, random): (i64, i64)| format!("{number} {random} {schema}");
    let from: i64 =
        cursor.split(' ').next().and_then(|number| number.parse().ok()).unwrap_or(i64::MAX);
    let since = user_changes
        .filter(seq.ge(from))
        .order(seq)
        .limit(MAX_CHANGES as i64)
        .select(((seq, nonce), sub));
    let rows: Vec<((i64, i64), Option<String>)> = since.load(c)?;
    Ok(Some(match (rows.first(), rows.last()) {
        (Some((first, _)), Some((last, _)))
            if cursor_at(*first) == cursor && rows.len() < MAX_CHANGES =>
        {
            let cursor = cursor_at(*last);
            Changes {
                changed: changed(Some(rows.into_iter().skip(1).map(|(_, id)| id).collect())),
                cursor,
            }
        }
        _ => Changes { changed: Changed::Everyone, cursor: cursor_at(last_sqlite_change(c)?) },
    }))
}

fn last_sqlite_change(c: &mut SqliteConnection) -> QueryResult<(i64, i64)> {
    Ok(user_changes.order(seq.desc()).select((seq, nonce)).first(c).optional()?.unwrap_or_default())
}
