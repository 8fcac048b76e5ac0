use std::sync::Arc;

use async_trait::async_trait;
use diesel::prelude::*;
use userme_ports::{HealthCheck, StoreError};

use super::{
    engine::{
        connection::on_engine,
        connector::Connector,
        options::SqlOptions,
        pool::{self, Pool, PoolStats},
        url::DatabaseUrl,
    },
    migrate,
    repositories::{changes::SqlChangeFeed, loader::Loader},
    schema,
};
use crate::coalescer::Coalescer;

/// One database, behind every storage port.
pub struct SqlStore {
    pub(super) pool: Pool,
    pub(super) loads: Arc<Coalescer<Loader>>,
    migrated: Vec<String>,
}

impl SqlStore {
    /// Connects and brings the schema up to date.
    pub async fn open(options: SqlOptions) -> Result<Self, StoreError> {
        let connector = Connector::new(options);
        let migrator = connector.clone();
        let migrated = pool::off_thread(move || migrate::run(&migrator)).await??;
        let pool = Pool::new(connector);
        Ok(Self { loads: Coalescer::new(Loader::new(pool.clone())), pool, migrated })
    }

    /// A feed with connections of its own, so that slow queries do not hold it up.
    pub fn change_feed(&self) -> SqlChangeFeed {
        SqlChangeFeed::new(&self.pool.connector)
    }

    pub fn url(&self) -> &DatabaseUrl {
        &self.pool.connector.options.url
    }

    pub fn pool_stats(&self) -> PoolStats {
        self.pool.stats()
    }

    /// Whether opening made the tables.
    pub fn is_new(&self) -> bool {
        self.migrated.iter().any(|version| version == "0001")
    }

    /// The versions of the migrations that opening applied.
    pub fn migrated(&self) -> &[String] {
        &self.migrated
    }
}

#[async_trait]
impl HealthCheck for SqlStore {
    async fn check(&self) -> Result<(), StoreError> {
        let any_user = || schema::users::table.select(schema::users::sub).limit(1);
        self.pool
            .read(move |conn| on_engine!(conn, c => any_user().load::<String>(c)))
            .await
            .map(drop)
    }
}
