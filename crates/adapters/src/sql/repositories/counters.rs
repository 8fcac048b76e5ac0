use async_trait::async_trait;
use diesel::prelude::*;
use userme_domain::Timestamp;
use userme_ports::{Counter, Counters, StoreError};

use crate::sql::{
    engine::{
        connection::{Conn, on_engine},
        dialect::delete_some,
        types::Time,
    },
    schema::counters::dsl::{count, counters, expires_at, key},
    store::SqlStore,
};

#[async_trait]
impl Counters for SqlStore {
    async fn read(
        &self,
        keys: Vec<String>,
        now: Timestamp,
    ) -> Result<Vec<Option<Counter>>, StoreError> {
        let read = move |conn: &mut Conn| {
            let rows: Vec<(String, i32, Time)> = on_engine!(conn, c => counters.filter(key.eq_any(&keys).and(expires_at.gt(Time(now)))).load(c))?;
            let counter = |wanted: &String| {
                rows.iter()
                    .find(|row| row.0 == *wanted)
                    .map(|row| Counter { count: row.1, expires_at: row.2.0 })
            };
            Ok(keys.iter().map(counter).collect())
        };
        self.pool.read(read).await
    }

    async fn add(
        &self,
        mut keys: Vec<String>,
        now: Timestamp,
        until: Timestamp,
    ) -> Result<(), StoreError> {
        // Everyone locks rows in the same order, so no two wait for each other.
        keys.sort_unstable();
        let add = move |conn: &mut Conn| {
            for name in &keys {
                on_engine!(&mut *conn, c => {
                    diesel::delete(counters.filter(key.eq(name).and(expires_at.le(Time(now))))).execute(c)?;
                    let first = diesel::insert_into(counters).values((key.eq(name), count.eq(1), expires_at.eq(Time(until))));
                    first.on_conflict(key).do_update().set(count.eq(count + 1)).execute(c)?
                });
            }
            Ok(())
        };
        self.pool.store(add).await
    }

    async fn reset(&self, mut keys: Vec<(String, Timestamp)>) -> Result<(), StoreError> {
        keys.sort_unstable();
        let reset = move |conn: &mut Conn| {
            for (name, until) in &keys {
                let zero = (count.eq(0), expires_at.eq(Time(*until)));
                let row = diesel::insert_into(counters).values((key.eq(name), zero));
                on_engine!(&mut *conn, c => row.on_conflict(key).do_update().set(zero).execute(c))?;
            }
            Ok(())
        };
        self.pool.store(reset).await
    }

    async fn prune(&self, now: Timestamp) -> Result<usize, StoreError> {
        self.pool
            .drain(move |conn| delete_some!(conn, counters, key, expires_at.le(Time(now))))
            .await
    }
}
