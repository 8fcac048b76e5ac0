use std::time::Duration;

use diesel::{
    connection::{AnsiTransactionManager, SimpleConnection, TransactionManager},
    prelude::*,
    r2d2::R2D2Connection,
};

use super::standby::on_primary;

const BEGIN_ON_PRIMARY: &str =
    concat!("BEGIN ISOLATION LEVEL READ COMMITTED; SELECT ", on_primary!());

pub(crate) enum Conn {
    Postgres(PgConnection),
    Sqlite(SqliteConnection),
}

/// Compiles one query for both engines.
///
/// diesel's `MultiConnection` would do too, but it has no upsert and no custom column types.
macro_rules! on_engine {
    ($conn:expr, $c:ident => $query:expr) => {
        match $conn {
            $crate::sql::engine::connection::Conn::Postgres($c) => $query,
            $crate::sql::engine::connection::Conn::Sqlite($c) => $query,
        }
    };
}
pub(crate) use on_engine;

impl Conn {
    pub(crate) fn execute(&mut self, sql: &str) -> QueryResult<()> {
        on_engine!(self, c => c.batch_execute(sql))
    }

    /// Starts a write that waits at most `timeout` for a lock.
    pub(crate) fn begin(&mut self, timeout: Duration) -> QueryResult<()> {
        let ms = timeout.as_millis().max(1);
        match self {
            // LOCAL, because session settings do not survive PgBouncer.
            Self::Postgres(c) => AnsiTransactionManager::begin_transaction_sql(
                c,
                &format!("{BEGIN_ON_PRIMARY}; SET LOCAL lock_timeout = {ms}"),
            ),
            Self::Sqlite(c) => {
                c.batch_execute(&format!("PRAGMA busy_timeout = {ms}"))?;
                AnsiTransactionManager::begin_transaction_sql(c, "BEGIN IMMEDIATE")
            }
        }
    }

    /// On PostgreSQL, starts a transaction, which ties the statements after it to the primary.
    pub(crate) fn begin_read(&mut self) -> QueryResult<()> {
        match self {
            Self::Postgres(c) => AnsiTransactionManager::begin_transaction_sql(c, BEGIN_ON_PRIMARY),
            Self::Sqlite(_) => Ok(()),
        }
    }

    /// Runs `query` on the primary, or fails.
    pub(crate) fn read<T>(
        &mut self,
        query: impl FnOnce(&mut Self) -> QueryResult<T>,
    ) -> QueryResult<T> {
        if let Self::Sqlite(_) = self {
            return query(self);
        }
        self.begin_read()?;
        let outcome = query(self);
        let ended = self.rollback();
        outcome.and_then(|value| ended.map(|()| value))
    }

    pub(crate) fn commit(&mut self) -> QueryResult<()> {
        on_engine!(self, c => AnsiTransactionManager::commit_transaction(c))
    }

    pub(crate) fn rollback(&mut self) -> QueryResult<()> {
        on_engine!(self, c => AnsiTransactionManager::rollback_transaction(c))
    }

    pub(crate) fn is_alive(&mut self) -> bool {
        self.execute("SELECT 1").is_ok()
    }

    pub(crate) fn is_in_transaction(&mut self) -> bool {
        on_engine!(self, c => c.is_broken())
    }
}
