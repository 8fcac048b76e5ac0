//! Searches users, without reading the whole `users` table.
//!
//! If one of a search's conditions leaves few users, those are fetched and sorted (`few.rs`).
//! Otherwise matches are common, and a walk along the order's index soon fills a page (`many.rs`).

mod conditions;
mod few;
mod many;
mod order;
mod statement;

use std::collections::HashMap;

use async_trait::async_trait;
use diesel::{
    prelude::*,
    sql_types::{BigInt, Text},
};
use userme_domain::{Status, User};
use userme_ports::{Search, SearchMatch, StoreError, Total, UserSearch};

use self::{conditions::Conditions, order::Order};
use super::loader::by_subs;
use crate::sql::{
    engine::{
        connection::{Conn, on_engine},
        prepared::Prepared,
    },
    store::SqlStore,
};

const COUNT_NOT_ACTIVE: &str =
    "SELECT status, count(*) FROM users WHERE status <> 'ACTIVE' GROUP BY status";

#[async_trait]
impl UserSearch for SqlStore {
    async fn search(
        &self,
        search: &Search,
        after: Option<String>,
        limit: usize,
    ) -> Result<Vec<(User, String)>, StoreError> {
        Ok(self.search_and_count(search, after, limit).await?.0)
    }

    async fn search_and_count(
        &self,
        search: &Search,
        after: Option<String>,
        limit: usize,
    ) -> Result<(Vec<SearchMatch>, Option<Total>), StoreError> {
        let search = search.clone();
        let read = move |conn: &mut Conn| page(conn, &search, after.as_deref(), limit);
        let (users, total) = self.pool.read(read).await?;
        Ok((users, Some(total)))
    }

    async fn census(&self) -> Result<Vec<(Status, u64)>, StoreError> {
        let count = |conn: &mut Conn| {
            on_engine!(conn, c => {
                let others: Vec<(String, i64)> = Prepared::<(Text, BigInt)>::new(COUNT_NOT_ACTIVE, &[]).load(c)?;
                Ok((others, Prepared::<BigInt>::new("SELECT count(*) FROM users", &[]).get_result::<i64>(c)?))
            })
        };
        let (others, all) = self.pool.read(count).await?;
        let active = all - others.iter().map(|(_, count)| count).sum::<i64>();
        let known =
            others.into_iter().filter_map(|(status, count)| Some((status.parse().ok()?, count)));
        Ok(known
            .chain([(Status::Active, active)])
            .map(|(status, count)| (status, count.max(0).unsigned_abs()))
            .collect())
    }
}

fn page(
    conn: &mut Conn,
    search: &Search,
    after: Option<&str>,
    limit: usize,
) -> QueryResult<(Vec<SearchMatch>, Total)> {
    let is_postgres = matches!(conn, Conn::Postgres(_));
    if is_postgres {
        // Compiling a scan takes longer than running it.
        conn.execute("SET LOCAL jit = off")?;
    }
    let conditions = Conditions::of(search, is_postgres);
    let order = Order::of(search, is_postgres);
    let after = after.and_then(|mark| order.read_mark(mark));
    let (places, total) = match few::matches(conn, &conditions, &order)? {
        Some(mut places) => {
            let total = Total::Exactly(places.len() as u64);
            places.retain(|place| {
                after.as_ref().is_none_or(|last| order.compare(place, last).is_gt())
            });
            places.sort_unstable_by(|a, b| order.compare(a, b));
            places.truncate(limit);
            (places, total)
        }
        None => (
            many::walk(conn, &conditions, &order, after.as_ref(), limit)?,
            many::count(conn, search, &conditions)?,
        ),
    };
    let users = by_subs(conn, &places.iter().map(|place| place.sub.as_str()).collect::<Vec<_>>())?;
    let mut users: HashMap<String, User> =
        users.into_iter().map(|user| (user.profile.sub.to_string(), user)).collect();
    let found = places.iter().filter_map(|place| Some((users.remove(&place.sub)?, place.mark())));
    Ok((found.collect(), total))
}
