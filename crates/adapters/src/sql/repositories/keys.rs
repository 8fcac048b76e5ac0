use async_trait::async_trait;
use diesel::prelude::*;
use userme_domain::Timestamp;
use userme_ports::{PublicKey, SigningKey, SigningKeyStore, StoreError};

use crate::sql::{
    engine::{
        connection::{Conn, on_engine},
        types::Time,
    },
    schema::signing_keys::dsl::{
        created_at, exponent, kid, modulus, private_key, retired_at, signing_keys,
    },
    store::SqlStore,
};

type PublicRow = (String, String, String);

fn public((id, n, e): PublicRow) -> PublicKey {
    PublicKey { kid: id, n, e }
}

/// Does nothing, and returns 0, if there is a current key: an index allows only one.
fn insert(conn: &mut Conn, key: &SigningKey, now: Timestamp) -> QueryResult<usize> {
    let PublicKey { kid: id, n, e } = &key.public;
    let row = (
        kid.eq(id),
        modulus.eq(n),
        exponent.eq(e),
        private_key.eq(&key.private),
        created_at.eq(Time(now)),
    );
    on_engine!(conn, c => diesel::insert_into(signing_keys).values(row).on_conflict_do_nothing().execute(c))
}

#[async_trait]
impl SigningKeyStore for SqlStore {
    async fn current(&self) -> Result<Option<SigningKey>, StoreError> {
        let query = || {
            signing_keys
                .filter(retired_at.is_null())
                .select(((kid, modulus, exponent), private_key.assume_not_null()))
        };
        let row: Option<(PublicRow, String)> =
            self.pool.find(move |conn| on_engine!(conn, c => query().first(c).optional())).await?;
        Ok(row.map(|(row, private)| SigningKey { public: public(row), private }))
    }

    async fn published(&self) -> Result<Vec<PublicKey>, StoreError> {
        let query = || {
            signing_keys
                .order((retired_at.is_not_null(), created_at.desc()))
                .select((kid, modulus, exponent))
        };
        let rows: Vec<PublicRow> =
            self.pool.read(move |conn| on_engine!(conn, c => query().load(c))).await?;
        Ok(rows.into_iter().map(public).collect())
    }

    async fn add_first(&self, key: &SigningKey, now: Timestamp) -> Result<(), StoreError> {
        let key = key.clone();
        self.pool.store(move |conn| insert(conn, &key, now)).await.map(drop)
    }

    async fn replace(&self, key: &SigningKey, now: Timestamp) -> Result<(), StoreError> {
        let key = key.clone();
        let replace = move |conn: &mut Conn| {
            let retire = (retired_at.eq(Time(now)), private_key.eq(None::<String>));
            on_engine!(&mut *conn, c => diesel::update(signing_keys.filter(retired_at.is_null())).set(retire).execute(c))?;
            insert(conn, &key, now)
        };
        match self.pool.store(replace).await? {
            0 => Err(StoreError::Unavailable(
                "another rotation ran at the same moment; try again".into(),
            )),
            _ => Ok(()),
        }
    }

    async fn rewrite(&self, key: &SigningKey) -> Result<(), StoreError> {
        let key = key.clone();
        let rewrite = move |conn: &mut Conn| {
            let current = signing_keys.filter(kid.eq(&key.public.kid).and(retired_at.is_null()));
            on_engine!(conn, c => diesel::update(current).set(private_key.eq(&key.private)).execute(c))
        };
        self.pool.store(rewrite).await.map(drop)
    }

    async fn withdraw(&self, time: Timestamp) -> Result<(), StoreError> {
        let old = move || diesel::delete(signing_keys.filter(retired_at.le(Time(time))));
        self.pool.store(move |conn| on_engine!(conn, c => old().execute(c))).await.map(drop)
    }
}
