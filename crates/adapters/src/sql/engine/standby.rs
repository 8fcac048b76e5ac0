//! Keeps statements off a PostgreSQL standby, whose rows may be stale.
//!
//! A check when a connection opens is not enough: PgBouncer can send each transaction of one
//! connection to another server. So the check runs in the statement or transaction that it guards.

use diesel::result::Error;

/// A condition that is true on a primary and raises an error on a standby.
///
/// A standby cannot assign a transaction id, and a primary is never asked to. As a subquery it is
/// evaluated once, before any row is read, so a query that finds no row fails too.
macro_rules! on_primary {
    () => {
        "(SELECT CASE WHEN pg_is_in_recovery() THEN pg_current_xact_id() IS NULL ELSE true END)"
    };
}
pub(crate) use on_primary;

pub(crate) const STANDBY: &str = "the server is a standby, and userme reads only from the primary";

/// Whether [`on_primary`] raised this. The function's name is in the message in every language.
pub(crate) fn is_standby_error(error: &Error) -> bool {
    matches!(error, Error::DatabaseError(_, info)
        if info.sqlstate().is_some_and(|state| state.as_str() == "25006")
            && info.message().contains("pg_current_xact_id"))
}
