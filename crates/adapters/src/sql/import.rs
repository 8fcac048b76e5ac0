use std::collections::HashSet;

use async_trait::async_trait;
use diesel::prelude::*;
use tokio::task::{JoinHandle, spawn_blocking};
use userme_domain::{Sub, UniqueKey, User};
use userme_ports::{ImportTransaction, StoreError, UserChange, UserImporter, WriteError};

use super::{
    SqlStore,
    bulk::{Bulk, UsedKeys},
    connection::{Conn, on_engine},
    dialect::lock_users,
    errors::{Fault, store_error},
    pool::off_thread,
    schema::{user_providers, users},
    users::by_subs,
};

/// Well below either engine's limit on parameters.
const KEYS_PER_QUERY: usize = 10_000;

#[async_trait]
impl UserImporter for SqlStore {
    async fn begin(&self) -> Result<Box<dyn ImportTransaction>, StoreError> {
        // Its own connection: closing it is the rollback, and its settings stay out of the pool.
        let connector = self.pool.connector.clone();
        let begin =
            move || Bulk::begin(connector.open()?, connector.options.timeout).map_err(store_error);
        let (bulk, used) = off_thread(begin).await??;
        Ok(Box::new(SqlImport { step: Some(spawn_blocking(|| Ok(bulk))), used }))
    }
}

/// A write goes on while the next batch is planned, so its error comes from the call after it.
struct SqlImport {
    /// The last step, which hands the connection on. `None` once the transaction has ended or failed.
    step: Option<JoinHandle<QueryResult<Bulk>>>,
    used: UsedKeys,
}

impl SqlImport {
    async fn idle(&mut self) -> Result<Bulk, StoreError> {
        let step = self
            .step
            .take()
            .ok_or_else(|| StoreError::Unexpected("the import has ended".into()))?;
        let outcome = step.await.map_err(|error| StoreError::Unexpected(error.to_string()))?;
        outcome.map_err(|error| match Fault::from(error).into() {
            WriteError::Store(error) => error,
            conflict => StoreError::Unavailable(format!(
                "a concurrent edit got in the way ({conflict}); import again"
            )),
        })
    }

    async fn look_up<K: Send + 'static, T: Send + 'static>(
        &mut self,
        keys: Vec<K>,
        query: fn(&mut Conn, &[K]) -> QueryResult<Vec<T>>,
    ) -> Result<Vec<T>, StoreError> {
        if keys.is_empty() {
            return Ok(Vec::new());
        }
        let mut bulk = self.idle().await?;
        let read = move || {
            let mut found = Vec::new();
            for keys in keys.chunks(KEYS_PER_QUERY) {
                found.extend(query(bulk.without_shortcuts()?, keys)?);
            }
            Ok((found, bulk))
        };
        let (found, bulk) = off_thread(read).await?.map_err(store_error)?;
        self.step = Some(spawn_blocking(|| Ok(bulk)));
        Ok(found)
    }
}

#[async_trait]
impl ImportTransaction for SqlImport {
    async fn find(&mut self, mut subs: Vec<Sub>) -> Result<Vec<User>, StoreError> {
        subs.retain(|sub| self.used.may_hold("sub", sub.as_str()));
        let find = |conn: &mut Conn, subs: &[Sub]| {
            let subs: Vec<&str> = subs.iter().map(Sub::as_str).collect();
            lock_users(conn, &subs)?;
            by_subs(conn, &subs)
        };
        self.look_up(subs, find).await
    }

    async fn holders(
        &mut self,
        mut keys: Vec<UniqueKey>,
    ) -> Result<Vec<(UniqueKey, Sub)>, StoreError> {
        keys.retain(|key| self.used.may_hold(key.field(), key.value()));
        self.look_up(keys, holders).await
    }

    async fn write(&mut self, changes: Vec<UserChange>) -> Result<(), WriteError> {
        changes.iter().for_each(|change| self.used.add_user(&change.after));
        let mut bulk = self.idle().await?;
        self.step = Some(spawn_blocking(move || bulk.write(changes).map(|()| bulk)));
        Ok(())
    }

    async fn commit(&mut self) -> Result<(), StoreError> {
        self.used = UsedKeys::unknown();
        let bulk = self.idle().await?;
        off_thread(move || bulk.commit()).await?.map_err(store_error)
    }
}

fn holders(conn: &mut Conn, keys: &[UniqueKey]) -> QueryResult<Vec<(UniqueKey, Sub)>> {
    let values = |field: &str| -> Vec<&str> {
        keys.iter().filter(|key| key.field() == field).map(UniqueKey::value).collect()
    };
    let mut held = Vec::new();
    macro_rules! look_up {
        ($field:literal, $column:expr, $key:expr) => {
            let rows: Vec<(String, String)> = on_engine!(&mut *conn, c => {
                users::table.filter($column.eq_any(values($field))).select(($column.assume_not_null(), users::sub)).load(c)
            })?;
            held.extend(rows.into_iter().map(|(value, sub)| ($key(value), Sub::from_stored(sub))));
        };
    }
    look_up!("username", users::username, UniqueKey::Username);
    look_up!("email", users::email_key, UniqueKey::Email);
    look_up!("phone_number", users::phone_number, UniqueKey::Phone);
    let links: Vec<(String, String, String)> = on_engine!(conn, c => {
        user_providers::table
            .filter(user_providers::provider_user_id.eq_any(values("providers")))
            .select((user_providers::provider_id, user_providers::provider_user_id.assume_not_null(), user_providers::sub))
            .load(c)
    })?;
    if !links.is_empty() {
        let asked: HashSet<&UniqueKey> = keys.iter().collect();
        let links = links.into_iter().map(|(id, provider_user_id, sub)| {
            (UniqueKey::Provider { id, provider_user_id }, Sub::from_stored(sub))
        });
        held.extend(links.filter(|(key, _)| asked.contains(key)));
    }
    Ok(held)
}
