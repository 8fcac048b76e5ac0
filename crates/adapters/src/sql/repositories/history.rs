use async_trait::async_trait;
use diesel::prelude::*;
use userme_domain::{Sub, Timestamp};
use userme_ports::{DayCount, SignInHistory, SignInMetric, SignInRecord, StoreError};

use crate::sql::{
    engine::{
        connection::{Conn, on_engine},
        types::Time,
    },
    schema::{daily_counts, sign_ins},
    store::SqlStore,
};

const PRUNE_BATCH: i64 = 2000;
const TALLIES: [SignInMetric; 3] =
    [SignInMetric::SignUp, SignInMetric::SignIn, SignInMetric::Failure];

#[derive(Queryable, Selectable, Insertable)]
#[diesel(table_name = sign_ins)]
struct SignInRow {
    sub: String,
    at: Time,
    method: String,
    client_id: String,
    device_id: String,
    address: String,
    user_agent: String,
}

fn name(tally: SignInMetric) -> &'static str {
    match tally {
        SignInMetric::SignUp => "sign_up",
        SignInMetric::SignIn => "sign_in",
        SignInMetric::Failure => "failure",
    }
}

#[async_trait]
impl SignInHistory for SqlStore {
    async fn record(&self, record: &SignInRecord) -> Result<(), StoreError> {
        let SignInRecord { sub, at, method, client_id, device_id, address, user_agent } =
            record.clone();
        let row = SignInRow {
            sub: sub.to_string(),
            at: Time(at),
            method,
            client_id,
            device_id,
            address,
            user_agent,
        };
        let insert = move |conn: &mut Conn| on_engine!(conn, c => diesel::insert_into(sign_ins::table).values(row).execute(c));
        self.pool.store(insert).await.map(drop)
    }

    async fn sign_ins(
        &self,
        sub: &Sub,
        before: Option<i64>,
        limit: usize,
    ) -> Result<Vec<(i64, SignInRecord)>, StoreError> {
        let older =
            sign_ins::sub.eq(sub.to_string()).and(sign_ins::id.lt(before.unwrap_or(i64::MAX)));
        let page = sign_ins::table.filter(older).order(sign_ins::id.desc()).limit(limit as i64);
        let load = move |conn: &mut Conn| on_engine!(conn, c => page.clone().select((sign_ins::id, SignInRow::as_select())).load(c));
        let record = |(id, row): (i64, SignInRow)| {
            let SignInRow { sub, at, method, client_id, device_id, address, user_agent } = row;
            (
                id,
                SignInRecord {
                    sub: Sub::from_stored(sub),
                    at: at.0,
                    method,
                    client_id,
                    device_id,
                    address,
                    user_agent,
                },
            )
        };
        Ok(self.pool.read(load).await?.into_iter().map(record).collect())
    }

    async fn prune(&self, time: Timestamp) -> Result<usize, StoreError> {
        let remove = move |conn: &mut Conn| {
            on_engine!(conn, c => {
                // Ids grow with time, so the oldest come first, and `at` needs no index.
                let first: Vec<i64> = sign_ins::table.select(sign_ins::id).order(sign_ins::id).limit(PRUNE_BATCH).load(c)?;
                diesel::delete(sign_ins::table.filter(sign_ins::id.eq_any(first).and(sign_ins::at.lt(Time(time))))).execute(c)
            })
        };
        self.pool.drain(remove).await
    }

    async fn add_counts(&self, mut counts: Vec<DayCount>) -> Result<(), StoreError> {
        use daily_counts::{count, day, tally};
        // Everyone locks rows in the same order, so no two wait for each other.
        counts.sort_unstable_by_key(|more| (more.day, more.tally));
        let add = move |conn: &mut Conn| {
            for more in counts {
                let row = (day.eq(more.day), tally.eq(name(more.tally)), count.eq(more.count));
                let first = diesel::insert_into(daily_counts::table).values(row);
                on_engine!(&mut *conn, c => first.on_conflict((day, tally)).do_update().set(count.eq(count + more.count)).execute(c))?;
            }
            Ok(())
        };
        self.pool.store(add).await
    }

    async fn counts(&self, first_day: i32) -> Result<Vec<DayCount>, StoreError> {
        let recent = daily_counts::table.filter(daily_counts::day.ge(first_day));
        let rows = self.pool.read(move |conn| on_engine!(conn, c => recent.load(c))).await?;
        let known = |(day, stored, count): (i32, String, i64)| {
            Some(DayCount {
                day,
                tally: TALLIES.into_iter().find(|tally| name(*tally) == stored)?,
                count,
            })
        };
        Ok(rows.into_iter().filter_map(known).collect())
    }
}
