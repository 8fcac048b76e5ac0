//! Second factors. They are in their user's row, so they change, and leave the cache, with it.

use async_trait::async_trait;
use diesel::{prelude::*, result::Error::SerializationError};
use userme_domain::{Factors, SealedSecret, Sub, User};
use userme_ports::{FactorStore, StoreError, WriteError};

use super::writer::lock_unchanged;
use crate::sql::{
    engine::connection::{Conn, on_engine},
    schema::user_factors::dsl::{factors, passkey_handle, sub, user_factors},
    store::SqlStore,
};

const COPY_BATCH: i64 = 2000;

#[async_trait]
impl FactorStore for SqlStore {
    async fn replace_factors(&self, before: &User, new: &Factors) -> Result<(), WriteError> {
        let before = before.clone();
        let mut after = before.clone();
        after.factors.clone_from(new);
        let replace = move |conn: &mut Conn| {
            lock_unchanged(conn, &before)?;
            Ok(write(conn, Some(&before), &after)?)
        };
        self.pool.write(replace).await
    }

    async fn passkey_holder(&self, handle: &str) -> Result<Option<Sub>, StoreError> {
        let handle = handle.to_owned();
        let find = move |conn: &mut Conn| {
            let row = user_factors.filter(factors.is_not_null().and(passkey_handle.eq(&handle)));
            on_engine!(conn, c => row.select(sub).first::<String>(c).optional())
        };
        Ok(self.pool.read(find).await?.map(Sub::from_stored))
    }

    async fn with_plain_secrets(&self, limit: usize) -> Result<Vec<Sub>, StoreError> {
        let find = move |conn: &mut Conn| {
            let is_plain = factors.like(format!(r#"%"secret":"{}%"#, SealedSecret::PLAIN));
            let rows = user_factors.filter(factors.is_not_null().and(is_plain)).select(sub);
            let rows = rows.limit(limit.try_into().unwrap_or(i64::MAX));
            on_engine!(conn, c => rows.load::<String>(c))
        };
        Ok(self.pool.read(find).await?.into_iter().map(Sub::from_stored).collect())
    }
}

/// For a user whose row is there already. It writes nothing if their factors have not changed.
pub(super) fn write(conn: &mut Conn, before: Option<&User>, after: &User) -> QueryResult<()> {
    let none = Factors::default();
    if after.factors == *before.map_or(&none, |user| &user.factors) {
        return Ok(());
    }
    let json = (after.factors != none).then(|| serde_json::to_string(&after.factors));
    let json = json.transpose().map_err(|error| SerializationError(error.into()))?;
    let has_passkey = after.factors.list().iter().any(|factor| factor.passkey().is_some());
    set(conn, after.profile.sub.as_str(), json, has_passkey.then(|| after.passkey_handle()))
}

/// Once the users themselves have been copied.
pub(in crate::sql) fn copy(source: &mut Conn, target: &mut Conn) -> QueryResult<()> {
    let mut last = String::new();
    loop {
        let next = user_factors.filter(factors.is_not_null().and(sub.gt(last.clone())));
        let next = next.order(sub).limit(COPY_BATCH);
        let rows: Vec<(String, Option<String>, Option<String>)> =
            on_engine!(&mut *source, c => next.load(c))?;
        if rows.is_empty() {
            return Ok(());
        }
        for (id, json, handle) in rows {
            set(target, &id, json, handle)?;
            last = id;
        }
    }
}

fn set(conn: &mut Conn, id: &str, json: Option<String>, handle: Option<String>) -> QueryResult<()> {
    let columns = (factors.eq(json), passkey_handle.eq(handle));
    on_engine!(conn, c => diesel::update(user_factors.find(id)).set(columns).execute(c)).map(drop)
}
