//! Copies one moment of a whole database into another, of either engine.

mod new_file;
mod tables;

use diesel::{
    connection::{AnsiTransactionManager, TransactionManager},
    prelude::*,
};
use userme_ports::StoreError;

pub use self::tables::CopyProgress;
use self::{
    new_file::{NewFile, make_private},
    tables::TABLES,
};
use crate::sql::{
    engine::{
        connection::{Conn, on_engine},
        connector::Connector,
        integrity::{incomplete, is_intact},
        options::SqlOptions,
        pool::off_thread,
        standby::on_primary,
        url::{DatabaseUrl, Target},
    },
    migrate::{self, LOCK_TIMEOUT},
    schema::{applied_migrations, users},
};

/// A server's limits are meant for requests.
const NO_TIME_LIMITS: &str =
    "SET LOCAL statement_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = 0";

/// Nothing was copied, and the target is as it was.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CopyError {
    #[error("{0} already holds users; copy into a new database")]
    HoldsUsers(DatabaseUrl),
    #[error("{0} has other migrations than the source, so another version of userme made it")]
    OtherSchema(DatabaseUrl),
    #[error("cannot {step}: {cause}")]
    Failed { step: String, cause: String },
    #[error(transparent)]
    Store(#[from] StoreError),
}

fn failed<E: ToString>(step: String) -> impl Fn(E) -> CopyError {
    move |cause| CopyError::Failed {
        step: step.clone(),
        cause: cause.to_string().trim().to_owned(),
    }
}

/// Brings the source's schema up to date, and copies it whole or not at all. Others may go on using both.
pub async fn copy(
    source: SqlOptions,
    target: SqlOptions,
    report: impl FnMut(CopyProgress) + Send + 'static,
) -> Result<(), CopyError> {
    off_thread(move || run(&Connector::new(source), target, report)).await?
}

fn run(
    source: &Connector,
    target: SqlOptions,
    mut report: impl FnMut(CopyProgress),
) -> Result<(), CopyError> {
    let mut source = snapshot(source)?;
    let url = target.url.clone();
    match &url.0 {
        Target::Sqlite(path) if !path.exists() => {
            let file = NewFile::begin(path).map_err(failed(format!("create {url}")))?;
            let partial = DatabaseUrl(Target::Sqlite(file.path().to_owned()));
            let mut conn = Connector::new(SqlOptions { url: partial, ..target }).open()?;
            conn.execute("PRAGMA journal_mode = MEMORY")
                .map_err(failed(format!("create {url}")))?;
            fill(&mut source, conn, &url, &mut report)?;
            file.finish().map_err(failed(format!("create {url}")))
        }
        Target::Sqlite(path) => {
            let mut conn = Connector::new(target).open()?;
            if !has_schema(&mut conn) && path.metadata().is_ok_and(|file| file.len() > 0) {
                return Err(failed(format!("write to {url}"))(
                    "it exists, and is no userme database",
                ));
            }
            fill(&mut source, conn, &url, &mut report)
        }
        Target::Postgres { .. } => {
            fill(&mut source, Connector::new(target).open()?, &url, &mut report)
        }
    }
}

/// A connection that sees one moment until it is closed.
fn snapshot(source: &Connector) -> Result<Conn, CopyError> {
    let unreadable = failed(format!("read {}", source.options.url));
    if source.options.url.is_missing_file() || !has_schema(&mut source.open()?) {
        return Err(failed(format!("read {}", source.options.url))(
            "there is no userme database there",
        ));
    }
    migrate::run(source)?;
    let mut conn = source.open()?;
    match &mut conn {
        Conn::Postgres(c) => AnsiTransactionManager::begin_transaction_sql(
            c,
            &format!(
                "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; {NO_TIME_LIMITS}; SELECT {}",
                on_primary!()
            ),
        ),
        Conn::Sqlite(c) => AnsiTransactionManager::begin_transaction(c),
    }
    .map_err(&unreadable)?;
    if is_intact(&mut conn).map_err(unreadable)? { Ok(conn) } else { Err(incomplete().into()) }
}

fn has_schema(conn: &mut Conn) -> bool {
    migrations(conn).is_ok()
}

fn migrations(conn: &mut Conn) -> QueryResult<Vec<String>> {
    let all = applied_migrations::table
        .select(applied_migrations::version)
        .order(applied_migrations::version);
    on_engine!(conn, c => all.load(c))
}

/// One transaction makes the tables and fills them, so that a copy that is killed leaves neither.
fn fill(
    source: &mut Conn,
    mut target: Conn,
    url: &DatabaseUrl,
    report: &mut dyn FnMut(CopyProgress),
) -> Result<(), CopyError> {
    let unwritable = failed(format!("write to {url}"));
    let names = TABLES.map(|table| table.name).join(", ");
    target.begin(LOCK_TIMEOUT).map_err(&unwritable)?;
    migrate::apply_pending(&mut target).map_err(failed(format!("migrate {url}")))?;
    let prepare = match target {
        Conn::Postgres(_) => format!("{NO_TIME_LIMITS}; LOCK TABLE {names} IN EXCLUSIVE MODE"),
        Conn::Sqlite(_) => "PRAGMA cache_size = -32768".to_owned(),
    };
    target.execute(&prepare).map_err(&unwritable)?;
    let any_user = users::table.select(users::sub).limit(1);
    if !on_engine!(&mut target, c => any_user.load::<String>(c)).map_err(&unwritable)?.is_empty() {
        return Err(CopyError::HoldsUsers(url.clone()));
    }
    if migrations(&mut target).map_err(&unwritable)? != migrations(source).map_err(&unwritable)? {
        return Err(CopyError::OtherSchema(url.clone()));
    }
    if let Target::Sqlite(path) = &url.0 {
        make_private(path).map_err(failed(format!("keep {url} to its owner")))?;
    }
    // A server that has started on it has already made a signing key.
    for table in TABLES.iter().rev() {
        target.execute(&format!("DELETE FROM {}", table.name)).map_err(&unwritable)?;
    }
    for table in &TABLES {
        (table.copy)(source, &mut target, report)
            .map_err(failed(format!("copy {}", table.name)))?;
    }
    let conclude = match target {
        Conn::Postgres(_) => {
            let go_on = |table| {
                format!(
                    "SELECT setval(pg_get_serial_sequence('{table}', 'id'), max(id)) FROM {table}; "
                )
            };
            format!(
                "{}ANALYZE {names}",
                ["audit_log", "sign_ins", "sign_in_events", "user_notes", "webhook_events"]
                    .map(go_on)
                    .concat()
            )
        }
        Conn::Sqlite(_) => {
            "DELETE FROM user_changes; INSERT INTO user_changes (sub) VALUES (NULL)".to_owned()
        }
    };
    target.execute(&conclude).and_then(|()| target.commit()).map_err(unwritable)
}
