use std::collections::HashSet;

use async_trait::async_trait;
use diesel::prelude::*;
use userme_domain::{Sub, UniqueKey, User};
use userme_ports::{ImportTransaction, StoreError, UserChange, UserImporter, WriteError};

use super::{
    SqlStore, changes,
    connection::{Conn, on_engine},
    dialect::{lock_users, prepare_bulk_write, refresh_statistics},
    errors::{Fault, only_store, store_error},
    pool::off_thread,
    schema::{user_providers, users},
    users::by_subs,
    writer,
};

/// Well below either engine's limit on parameters.
const KEYS_PER_QUERY: usize = 10_000;

#[async_trait]
impl UserImporter for SqlStore {
    async fn begin(&self) -> Result<Box<dyn ImportTransaction>, StoreError> {
        // Its own connection: closing it is the rollback, and its settings stay out of the pool.
        let connector = self.pool.connector.clone();
        let begin = move || {
            let mut conn = connector.open()?;
            conn.begin(connector.options.timeout)
                .and_then(|()| prepare_bulk_write(&mut conn))
                .map_err(store_error)?;
            Ok::<_, StoreError>(conn)
        };
        Ok(Box::new(SqlImport { conn: Some(off_thread(begin).await??) }))
    }
}

struct SqlImport {
    /// `None` once the transaction has ended or failed.
    conn: Option<Conn>,
}

impl SqlImport {
    async fn run<T: Send + 'static>(
        &mut self,
        work: impl FnOnce(&mut Conn) -> QueryResult<T> + Send + 'static,
    ) -> Result<T, WriteError> {
        let mut conn = self
            .conn
            .take()
            .ok_or_else(|| StoreError::Unexpected("the import has ended".into()))?;
        let (value, conn) = off_thread(move || work(&mut conn).map(|value| (value, conn)))
            .await?
            .map_err(Fault::from)?;
        self.conn = Some(conn);
        Ok(value)
    }
}

#[async_trait]
impl ImportTransaction for SqlImport {
    async fn find(&mut self, subs: Vec<Sub>) -> Result<Vec<User>, StoreError> {
        let find = move |conn: &mut Conn| {
            let subs: Vec<&str> = subs.iter().map(Sub::as_str).collect();
            lock_users(conn, &subs)?;
            by_subs(conn, &subs)
        };
        self.run(find).await.map_err(only_store)
    }

    async fn holders(&mut self, keys: Vec<UniqueKey>) -> Result<Vec<(UniqueKey, Sub)>, StoreError> {
        let find = move |conn: &mut Conn| {
            let chunks: QueryResult<Vec<_>> =
                keys.chunks(KEYS_PER_QUERY).map(|keys| holders(conn, keys)).collect();
            Ok(chunks?.concat())
        };
        self.run(find).await.map_err(only_store)
    }

    async fn write(&mut self, changes: Vec<UserChange>) -> Result<(), WriteError> {
        self.run(move |conn| writer::apply(conn, changes)).await
    }

    async fn commit(&mut self) -> Result<(), StoreError> {
        let commit = |conn: &mut Conn| {
            changes::prune(conn)?;
            refresh_statistics(conn)?;
            conn.commit()
        };
        self.run(commit).await.map_err(only_store)?;
        self.conn = None;
        Ok(())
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
