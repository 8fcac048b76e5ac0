//! Brings the schema up to date.

pub(super) mod refold;

use std::{
    error::Error,
    fs, io,
    path::Path,
    time::{Duration, Instant},
};

use diesel::{backend::Backend, migration::MigrationSource, prelude::*};
use diesel_migrations::{EmbeddedMigrations, MigrationHarness, embed_migrations};
use userme_ports::StoreError;

use crate::sql::{
    engine::{
        connection::{Conn, on_engine},
        connector::Connector,
        url::Target,
    },
    schema::applied_migrations,
};

const POSTGRES: EmbeddedMigrations = embed_migrations!("../../migrations/postgres");
const SQLITE: EmbeddedMigrations = embed_migrations!("../../migrations/sqlite");
pub(super) const LOCK_TIMEOUT: Duration = Duration::from_secs(60);
/// "userme" in ASCII. Held by the transaction, since a session lock does not survive PgBouncer.
const POSTGRES_LOCK: &str = "SELECT pg_advisory_xact_lock(129138449673573)";

/// It builds indexes for some seconds. An earlier migration may hold a lock on `users` that stops
/// the login check of running servers, so those are committed first.
const SLOW_MIGRATION: &str = "0023";

type Outcome<T> = Result<T, Box<dyn Error + Send + Sync>>;

/// Applies the pending migrations, one process at a time, and returns their versions.
pub(super) fn run(connector: &Connector) -> Result<Vec<String>, StoreError> {
    let url = &connector.options.url;
    if let Target::Sqlite(path) = &url.0 {
        create_private_file(path)
            .map_err(|error| StoreError::Unexpected(format!("cannot create {url}: {error}")))?;
    }
    let mut conn = connector.open()?;
    migrate(&mut conn)
        .map_err(|error| StoreError::Unexpected(format!("cannot migrate {url}: {error}")))
}

fn migrate(conn: &mut Conn) -> Outcome<Vec<String>> {
    let known = match conn {
        Conn::Postgres(_) => versions::<diesel::pg::Pg>(&POSTGRES)?,
        Conn::Sqlite(_) => {
            use_write_ahead_log(conn)?;
            versions::<diesel::sqlite::Sqlite>(&SQLITE)?
        }
    };
    // Without a lock, so that a long import does not hold up a start. A new database has no such table.
    let listed = applied_migrations::table.select(applied_migrations::version);
    let applied: Vec<String> = on_engine!(&mut *conn, c => listed.load(c)).unwrap_or_default();
    if let Some(newer) = applied.iter().find(|version| !known.contains(version)) {
        return Err(format!(
            "it has migration {newer}, which this userme does not know; run a newer userme"
        )
        .into());
    }
    if applied.len() == known.len() {
        return Ok(Vec::new());
    }
    let mut ran = Vec::new();
    if matches!(conn, Conn::Postgres(_)) && !applied.is_empty() {
        conn.begin(LOCK_TIMEOUT)?;
        ran = apply(conn, |version| version < SLOW_MIGRATION)?;
        conn.commit()?;
    }
    conn.begin(LOCK_TIMEOUT)?;
    ran.extend(apply_pending(conn)?);
    conn.commit()?;
    Ok(ran)
}

/// Within the caller's transaction.
pub(super) fn apply_pending(conn: &mut Conn) -> Outcome<Vec<String>> {
    apply(conn, |_| true)
}

fn apply(conn: &mut Conn, is_wanted: fn(&str) -> bool) -> Outcome<Vec<String>> {
    let ran = match conn {
        Conn::Postgres(c) => {
            diesel::sql_query(POSTGRES_LOCK).execute(c)?;
            run_pending::<diesel::pg::Pg>(c, POSTGRES, is_wanted)?
        }
        Conn::Sqlite(c) => run_pending::<diesel::sqlite::Sqlite>(c, SQLITE, is_wanted)?,
    };
    if ran.iter().any(|version| refold::MIGRATIONS.contains(&version.as_str())) {
        refold::run(conn)?;
    }
    Ok(ran)
}

fn run_pending<DB: Backend>(
    conn: &mut impl MigrationHarness<DB>,
    source: EmbeddedMigrations,
    is_wanted: fn(&str) -> bool,
) -> Outcome<Vec<String>> {
    let mut pending = conn.pending_migrations(source)?;
    pending.retain(|migration| is_wanted(&migration.name().version().to_string()));
    Ok(conn.run_migrations(&pending)?.iter().map(ToString::to_string).collect())
}

fn versions<DB: Backend>(source: &impl MigrationSource<DB>) -> Outcome<Vec<String>> {
    Ok(source
        .migrations()?
        .iter()
        .map(|migration| migration.name().version().to_string())
        .collect())
}

/// Changing the journal mode ignores the busy timeout, so processes that start together retry.
fn use_write_ahead_log(conn: &mut Conn) -> QueryResult<()> {
    let started = Instant::now();
    loop {
        match conn.execute("PRAGMA journal_mode = WAL") {
            Err(error)
                if error.to_string().contains("locked") && started.elapsed() < LOCK_TIMEOUT =>
            {
                std::thread::sleep(Duration::from_millis(20));
            }
            outcome => return outcome,
        }
    }
}

/// The file holds the signing key. SQLite gives its side files the same mode.
fn create_private_file(path: &Path) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    let mut options = fs::OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    match options.write(true).create_new(true).open(path) {
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => Err(error),
        _ => Ok(()),
    }
}
