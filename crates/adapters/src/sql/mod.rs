//! The storage ports on diesel and r2d2, for SQLite and PostgreSQL alike.
//!
//! `engine/` connects, pools and runs queries. `repositories/` has a file for each port, which
//! implements it for [`SqlStore`].

mod copy;
mod engine;
mod migrate;
mod repositories;
mod schema;
mod store;

pub use self::{
    copy::{CopyError, CopyProgress, copy},
    engine::{options::SqlOptions, pool::PoolStats, url::DatabaseUrl},
    repositories::changes::SqlChangeFeed,
    store::SqlStore,
};
