//! The links and imported names that users have given up.

use std::collections::HashMap;

use async_trait::async_trait;
use diesel::prelude::*;
use userme_domain::{Sub, UniqueKey, User, UserKey};
use userme_ports::{FormerHolders, StoreError};

use super::deletions;
use crate::sql::{
    SqlStore,
    engine::connection::{Conn, on_engine},
    schema::former_keys::dsl::{digest, former_keys, sub},
};

/// Well below either engine's limit on parameters.
const KEYS_PER_QUERY: usize = 10_000;
/// In the place of a deleted user's id, which must not be kept.
const DELETED: &str = "";

#[async_trait]
impl FormerHolders for SqlStore {
    async fn former_holders(
        &self,
        keys: Vec<UniqueKey>,
    ) -> Result<Vec<(UniqueKey, Option<Sub>)>, StoreError> {
        self.pool.read(move |conn| holders(conn, &keys)).await
    }

    async fn deleted_among(&self, keys: Vec<UserKey>) -> Result<Vec<UserKey>, StoreError> {
        let deleted = move |conn: &mut Conn| match deletions::any(conn)? {
            true => Ok(deletions::times(conn, &keys)?.into_keys().collect()),
            false => Ok(Vec::new()),
        };
        self.pool.read(deleted).await
    }
}

fn holders(conn: &mut Conn, keys: &[UniqueKey]) -> QueryResult<Vec<(UniqueKey, Option<Sub>)>> {
    let mut found = Vec::new();
    // A first import then hashes nothing.
    if on_engine!(&mut *conn, c => former_keys.select(digest).limit(1).load::<String>(c))?
        .is_empty()
    {
        return Ok(found);
    }
    for keys in keys.chunks(KEYS_PER_QUERY) {
        let asked: HashMap<String, &UniqueKey> =
            keys.iter().map(|key| (key.digest(), key)).collect();
        let rows: Vec<(String, String)> =
            on_engine!(&mut *conn, c => former_keys.filter(digest.eq_any(asked.keys())).load(c))?;
        found.extend(rows.into_iter().filter_map(|(known, holder)| {
            Some((
                (*asked.get(&known)?).clone(),
                (holder != DELETED).then(|| Sub::from_stored(holder)),
            ))
        }));
    }
    Ok(found)
}

/// Indexes what `after` has given up since they were `before`.
pub(super) fn record(conn: &mut Conn, before: Option<&User>, after: &User) -> QueryResult<()> {
    let is_new =
        |key: &&String| before.is_none_or(|user| user.former_keys().all(|old| old != *key));
    insert(conn, after.former_keys().filter(is_new), after.profile.sub.as_str())
}

pub(super) fn record_deletion(conn: &mut Conn, user: &User) -> QueryResult<()> {
    let theirs = former_keys.filter(sub.eq(user.profile.sub.as_str()));
    on_engine!(&mut *conn, c => diesel::delete(theirs).execute(c))?;
    let names = user.importable_names();
    insert(conn, user.former_keys().chain(&names), DELETED)
}

fn insert<'a>(
    conn: &mut Conn,
    digests: impl Iterator<Item = &'a String>,
    holder: &str,
) -> QueryResult<()> {
    for key in digests {
        let row = diesel::insert_into(former_keys).values((digest.eq(key), sub.eq(holder)));
        on_engine!(&mut *conn, c => row.on_conflict_do_nothing().execute(c))?;
    }
    Ok(())
}
