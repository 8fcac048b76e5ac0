use async_trait::async_trait;
use diesel::prelude::*;
use userme_domain::Timestamp;
use userme_ports::{EphemeralStore, StoreError};

use crate::sql::{
    engine::{
        connection::{Conn, on_engine},
        dialect::delete_some,
        types::Time,
    },
    schema::stash::dsl::{expires_at, key, lent, stash, value},
    store::SqlStore,
};

#[async_trait]
impl EphemeralStore for SqlStore {
    async fn put(
        &self,
        mut entries: Vec<(String, String)>,
        until: Timestamp,
    ) -> Result<(), StoreError> {
        // Everyone locks rows in the same order, so no two wait for each other.
        entries.sort_unstable();
        let put = move |conn: &mut Conn| {
            for (name, text) in &entries {
                let rest = (value.eq(text), lent.eq(0), expires_at.eq(Time(until)));
                let row = diesel::insert_into(stash).values((key.eq(name), rest));
                on_engine!(&mut *conn, c => row.on_conflict(key).do_update().set(rest).execute(c))?;
            }
            Ok(())
        };
        self.pool.store(put).await
    }

    async fn claim(
        &self,
        name: &str,
        text: &str,
        now: Timestamp,
        until: Timestamp,
    ) -> Result<bool, StoreError> {
        let (name, text) = (name.to_owned(), text.to_owned());
        let claim = move |conn: &mut Conn| {
            let row = (key.eq(&name), value.eq(&text), lent.eq(0), expires_at.eq(Time(until)));
            on_engine!(conn, c => {
                diesel::delete(stash.find(&name).filter(expires_at.le(Time(now)))).execute(c)?;
                diesel::insert_into(stash).values(row).on_conflict_do_nothing().execute(c)
            })
        };
        Ok(self.pool.store(claim).await? == 1)
    }

    async fn get(&self, name: &str, now: Timestamp) -> Result<Option<String>, StoreError> {
        let name = name.to_owned();
        self.pool.read(move |conn| live_value(conn, &name, now)).await
    }

    async fn lend(
        &self,
        name: &str,
        times: i32,
        now: Timestamp,
    ) -> Result<Option<String>, StoreError> {
        let name = name.to_owned();
        let lend = move |conn: &mut Conn| {
            let row = stash.find(&name).filter(lent.lt(times).and(expires_at.gt(Time(now))));
            match on_engine!(&mut *conn, c => diesel::update(row).set(lent.eq(lent + 1)).execute(c))?
            {
                0 => Ok(None),
                _ => live_value(conn, &name, now),
            }
        };
        self.pool.store(lend).await
    }

    async fn take(&self, name: &str, now: Timestamp) -> Result<bool, StoreError> {
        let row = stash.find(name.to_owned()).filter(expires_at.gt(Time(now)));
        let take = move |conn: &mut Conn| on_engine!(conn, c => diesel::delete(row).execute(c));
        Ok(self.pool.store(take).await? == 1)
    }

    async fn prune(&self, now: Timestamp) -> Result<usize, StoreError> {
        self.pool.drain(move |conn| delete_some!(conn, stash, key, expires_at.le(Time(now)))).await
    }
}

fn live_value(conn: &mut Conn, name: &str, now: Timestamp) -> QueryResult<Option<String>> {
    let row = stash.find(name).filter(expires_at.gt(Time(now))).select(value);
    on_engine!(conn, c => row.first(c).optional())
}
