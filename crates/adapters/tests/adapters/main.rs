#![allow(clippy::unwrap_used, clippy::panic, reason = "these are tests")]

mod change_log;
mod contracts;
mod import_locks;
mod import_shape;
mod large_search;
mod loads;
mod providers;
mod round_trip;
mod senders;
mod tickets;

use std::{sync::Arc, time::Duration};

use userme_adapters::sql::{SqlOptions, SqlStore};
use userme_tests::Database;

async fn open(database: &Database) -> Arc<SqlStore> {
    let mut options = SqlOptions::new(database.url.parse().unwrap());
    options.timeout = Duration::from_secs(30);
    Arc::new(SqlStore::open(options).await.unwrap())
}
