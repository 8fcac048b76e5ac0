//! Throw-away databases, and stand-ins for outside services, for tests.

#![allow(clippy::unwrap_used, reason = "only tests use this")]

mod authenticator_app;
mod mail_server;
mod outside;
mod passkey;
mod third_parties;
mod wecom;

use std::io::Write;

pub use authenticator_app::AuthenticatorApp;
use diesel::{connection::SimpleConnection, prelude::*};
// Linked for diesel's sake.
pub use mail_server::MailServer;
use openssl_sys as _;
pub use outside::{Endpoint, Received};
pub use passkey::SoftPasskey;
use tempfile::TempDir;
pub use third_parties::{CLIENT_SECRET, third_parties, third_parties_with};
pub use wecom::wecom;

/// Says that a test cannot run without `what`. Where nothing may be skipped, it fails the test.
pub fn skip(what: &str) {
    let is_excused =
        std::env::var("MAY_SKIP").is_ok_and(|names| names.split(' ').any(|name| name == what));
    assert!(is_excused || std::env::var_os("REQUIRE_ALL").is_none(), "{what} is missing");
    // Past the test runner's capture, so that the skip shows.
    std::io::stderr().write_all(format!("skipped: no {what}\n").as_bytes()).unwrap();
}

/// An empty database that is removed when dropped.
pub struct Database {
    pub url: String,
    /// The server and name of a PostgreSQL database to drop.
    shared: Option<(String, String)>,
    _dir: Option<TempDir>,
}

impl Database {
    pub fn sqlite() -> Self {
        let dir = TempDir::new().unwrap();
        Self {
            url: format!("sqlite://{}/userme.db", dir.path().display()),
            shared: None,
            _dir: Some(dir),
        }
    }

    /// On the server that `make test` started, if it did.
    pub fn postgres() -> Option<Self> {
        let server = std::env::var("TEST_POSTGRES_URL")
            .inspect_err(|_| skip("PostgreSQL; `make test` starts one"))
            .ok()?;
        let name = format!("test_{}", rand::random::<u64>());
        Self::at(format!("{server}/postgres")).connect().run(&format!("CREATE DATABASE {name}"));
        Some(Self { url: format!("{server}/{name}"), shared: Some((server, name)), _dir: None })
    }

    /// One that the test looks after itself.
    pub fn at(url: String) -> Self {
        Self { url, shared: None, _dir: None }
    }

    pub fn sqlite_path(&self) -> Option<&str> {
        self.url.strip_prefix("sqlite://")
    }

    /// A teammate's own connection.
    pub fn connect(&self) -> Sql {
        match self.sqlite_path() {
            Some(path) => {
                let mut sql = Sql::Sqlite(SqliteConnection::establish(path).unwrap());
                sql.run("PRAGMA busy_timeout = 30000");
                sql
            }
            None => Sql::Postgres(PgConnection::establish(&self.url).unwrap()),
        }
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        if let Some((server, name)) = &self.shared {
            Self::at(format!("{server}/postgres"))
                .connect()
                .run(&format!("DROP DATABASE {name} WITH (FORCE)"));
        }
    }
}

pub enum Sql {
    Sqlite(SqliteConnection),
    Postgres(PgConnection),
}

impl Sql {
    pub fn run(&mut self, statements: &str) {
        match self {
            Self::Sqlite(c) => c.batch_execute(statements),
            Self::Postgres(c) => c.batch_execute(statements),
        }
        .unwrap();
    }

    /// The one text column of a query.
    pub fn texts(&mut self, query: &str) -> Vec<String> {
        match self {
            Self::Sqlite(c) => diesel::dsl::sql::<diesel::sql_types::Text>(query).load(c),
            Self::Postgres(c) => diesel::dsl::sql::<diesel::sql_types::Text>(query).load(c),
        }
        .unwrap()
    }
}

/// Makes `NAME::sqlite` and `NAME::postgres` of each function that takes a [`Database`].
#[macro_export]
macro_rules! on_both_engines {
    (async: $($name:ident),+ $(,)?) => { $($crate::on_both_engines!(@one $name, tokio::test, [async], [.await]);)+ };
    ($($name:ident),+ $(,)?) => { $($crate::on_both_engines!(@one $name, test, [], []);)+ };
    (@one $name:ident, $test:meta, [$($asyncness:tt)*], [$($wait:tt)*]) => {
        mod $name {
            #[$test]
            $($asyncness)* fn sqlite() {
                super::$name($crate::Database::sqlite())$($wait)*
            }

            #[$test]
            $($asyncness)* fn postgres() {
                if let Some(database) = $crate::Database::postgres() {
                    super::$name(database)$($wait)*
                }
            }
        }
    };
}
