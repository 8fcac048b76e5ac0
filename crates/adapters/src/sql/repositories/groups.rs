use async_trait::async_trait;
use diesel::{
    prelude::*,
    sql_types::{BigInt, Text},
};
use userme_ports::{GroupDirectory, StoreError};

use crate::sql::{
    engine::{
        connection::{Conn, on_engine},
        prepared::Prepared,
    },
    store::SqlStore,
};

/// It jumps from each group to the next in the index, where `DISTINCT` would read every member.
const IDS: &str = "\
WITH RECURSIVE ids (id) AS (SELECT min(group_id) FROM user_groups WHERE group_id >= ? \
UNION ALL SELECT (SELECT min(group_id) FROM user_groups WHERE group_id > id) FROM ids WHERE id IS NOT NULL) \
SELECT id FROM ids WHERE id IS NOT NULL LIMIT CAST(? AS INTEGER)";
const SIZES: &str = "\
SELECT group_id, count(*) FROM user_groups WHERE group_id > ? GROUP BY group_id ORDER BY group_id LIMIT CAST(? AS INTEGER)";

#[async_trait]
impl GroupDirectory for SqlStore {
    async fn group_ids(&self, first: &str, limit: usize) -> Result<Vec<String>, StoreError> {
        let (first, limit) = (first.to_owned(), limit.to_string());
        let load = move |conn: &mut Conn| on_engine!(conn, c => Prepared::<Text>::new(IDS, &[&first, &limit]).load(c));
        self.pool.read(load).await
    }

    async fn group_sizes(
        &self,
        after: &str,
        limit: usize,
    ) -> Result<Vec<(String, u64)>, StoreError> {
        let (after, limit) = (after.to_owned(), limit.to_string());
        let load = move |conn: &mut Conn| on_engine!(conn, c => Prepared::<(Text, BigInt)>::new(SIZES, &[&after, &limit]).load(c));
        let rows: Vec<(String, i64)> = self.pool.read(load).await?;
        Ok(rows.into_iter().map(|(id, size)| (id, size.unsigned_abs())).collect())
    }
}
