use async_trait::async_trait;
use diesel::prelude::*;
use userme_domain::{AuditEntry, ServiceKey, Timestamp};
use userme_ports::{ServiceKeyStore, StoreError};

use super::audit;
use crate::sql::{
    engine::{
        connection::{Conn, on_engine},
        types::Time,
    },
    schema::service_keys,
    store::SqlStore,
};

#[derive(Queryable, Insertable)]
#[diesel(table_name = service_keys, treat_none_as_default_value = false)]
struct KeyRow {
    name: String,
    digest: String,
    scopes: String,
    created_at: Time,
    expires_at: Option<Time>,
    last_used_at: Option<Time>,
}

impl KeyRow {
    /// A scope that this version does not know grants nothing.
    fn into_key(self) -> ServiceKey {
        let scopes = self.scopes.split(' ').filter_map(|scope| scope.parse().ok()).collect();
        let mut key = ServiceKey::new(self.name, self.digest, scopes, self.created_at.0);
        key.expires_at = self.expires_at.map(|time| time.0);
        key.last_used_at = self.last_used_at.map(|time| time.0);
        key
    }
}

#[async_trait]
impl ServiceKeyStore for SqlStore {
    async fn add_key(&self, key: &ServiceKey, entry: &AuditEntry) -> Result<bool, StoreError> {
        let row = KeyRow {
            name: key.name.clone(),
            digest: key.digest.clone(),
            scopes: key.scope(),
            created_at: Time(key.created_at),
            expires_at: key.expires_at.map(Time),
            last_used_at: key.last_used_at.map(Time),
        };
        let entry = entry.clone();
        let add = move |conn: &mut Conn| {
            let insert = diesel::insert_into(service_keys::table).values(row);
            let added = on_engine!(&mut *conn, c => insert.on_conflict_do_nothing().execute(c))?;
            audit::record_if_changed(conn, added, &entry)
        };
        self.pool.store(add).await
    }

    async fn key_by_digest(&self, digest: &str) -> Result<Option<ServiceKey>, StoreError> {
        let row = service_keys::table.filter(service_keys::digest.eq(digest.to_owned()));
        let load = move |conn: &mut Conn| on_engine!(conn, c => row.clone().first(c).optional());
        Ok(self.pool.read(load).await?.map(KeyRow::into_key))
    }

    async fn all_keys(&self) -> Result<Vec<ServiceKey>, StoreError> {
        let all = || service_keys::table.order(service_keys::name);
        let rows = self.pool.read(move |conn| on_engine!(conn, c => all().load(c))).await?;
        Ok(rows.into_iter().map(KeyRow::into_key).collect())
    }

    async fn note_key_use(&self, digest: &str, at: Timestamp) -> Result<(), StoreError> {
        let row = service_keys::table.filter(service_keys::digest.eq(digest.to_owned()));
        let update = diesel::update(row).set(service_keys::last_used_at.eq(Time(at)));
        self.pool.store(move |conn| on_engine!(conn, c => update.execute(c))).await.map(drop)
    }

    async fn remove_key(&self, name: &str, entry: &AuditEntry) -> Result<bool, StoreError> {
        let row = service_keys::table.find(name.to_owned());
        let entry = entry.clone();
        let remove = move |conn: &mut Conn| {
            let removed = on_engine!(&mut *conn, c => diesel::delete(row).execute(c))?;
            audit::record_if_changed(conn, removed, &entry)
        };
        self.pool.store(remove).await
    }
}
