use diesel::result::{
    DatabaseErrorKind::{ClosedConnection, UnableToSendCommand, UniqueViolation},
    Error,
};
use userme_ports::{StoreError, WriteError};

use super::{
    integrity::incomplete,
    standby::{STANDBY, is_standby_error},
};

/// What can stop a transaction.
#[derive(Debug)]
pub(crate) enum Fault {
    Query(Error),
    Stale,
    Taken(&'static str),
    Incomplete,
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Query(error)
    }
}

/// PostgreSQL names the constraint; SQLite names only its columns.
const UNIQUE_FIELDS: [(&str, &str, &str); 5] = [
    ("users_sub_unique", "users.sub", "sub"),
    ("users_username_unique", "users.username", "username"),
    ("users_email_unique", "users.email_key", "email"),
    ("users_phone_number_unique", "users.phone_number", "phone_number"),
    ("user_providers_identity_unique", "user_providers.provider_user_id", "providers"),
];

impl From<Fault> for WriteError {
    fn from(fault: Fault) -> Self {
        let error = match fault {
            Fault::Query(error) => error,
            Fault::Stale => return Self::Stale,
            Fault::Taken(field) => return Self::Taken(field),
            Fault::Incomplete => return incomplete().into(),
        };
        if let Error::DatabaseError(UniqueViolation, info) = &error {
            let taken = UNIQUE_FIELDS.iter().find(|(constraint, column, _)| {
                info.constraint_name() == Some(constraint) || info.message().contains(column)
            });
            if let Some((_, _, field)) = taken {
                return Self::Taken(field);
            }
        }
        Self::Store(store_error(error))
    }
}

/// Prefixes of the SQLSTATEs that a retry may cure: a lost connection, a clash, a lack of room, a
/// shutdown, a lock, a standby, and the tables and functions that a restore has yet to make.
const TRANSIENT_STATES: [&str; 13] =
    ["08", "25", "26", "28", "3D", "3F", "40", "53", "55P03", "57", "58", "42P01", "42883"];

/// Parts of the transient errors of SQLite and of libpq itself, which give no SQLSTATE.
const TRANSIENT_MESSAGES: [&str; 12] = [
    "locked",
    "locking",
    "disk I/O",
    "is full",
    "unable to open",
    "out of memory",
    "no such table",
    "schema has changed",
    "connection",
    "server",
    "could not",
    "SSL",
];

pub(crate) fn store_error(error: Error) -> StoreError {
    if is_standby_error(&error) {
        return StoreError::Unavailable(format!("database: {STANDBY}"));
    }
    let cause = format!("database: {}", error.to_string().trim());
    if is_transient(&error) {
        StoreError::Unavailable(cause)
    } else {
        StoreError::Unexpected(cause)
    }
}

fn is_transient(error: &Error) -> bool {
    match error {
        Error::DatabaseError(ClosedConnection | UnableToSendCommand, _) => true,
        Error::DatabaseError(_, info) => match info.sqlstate() {
            Some(state) => TRANSIENT_STATES.iter().any(|start| state.as_str().starts_with(start)),
            None => TRANSIENT_MESSAGES.iter().any(|words| info.message().contains(words)),
        },
        Error::DeserializationError(_)
        | Error::SerializationError(_)
        | Error::QueryBuilderError(_)
        | Error::InvalidCString(_)
        | Error::NotFound => false,
        _ => true,
    }
}

/// Narrows the error of a write that can neither hit a unique key nor find its row changed.
pub(crate) fn only_store(error: WriteError) -> StoreError {
    match error {
        WriteError::Store(error) => error,
        other => StoreError::Unexpected(other.to_string()),
    }
}
