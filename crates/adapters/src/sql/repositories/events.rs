//! A trigger on the audit trail makes the events; `migrations/` has it.

use async_trait::async_trait;
use diesel::{
    dsl::{exists, not},
    prelude::*,
};
use userme_domain::{Sub, Timestamp};
use userme_ports::{Backlog, Event, EventQueue, SESSION_ENDED, StoreError};

use crate::sql::{
    engine::{
        connection::{Conn, on_engine},
        types::Time,
    },
    schema::{webhook_events as events, webhook_receivers as receivers},
    store::SqlStore,
};

const PRUNE_BATCH: i64 = 2000;

type EventRow = (i64, String, String, String, Time, i32);

#[async_trait]
impl EventQueue for SqlStore {
    async fn subscribe(&self, receiver: &str, until: Timestamp) -> Result<(), StoreError> {
        let end = receivers::expires_at.eq(Time(until));
        let free =
            (receivers::holder.eq(""), receivers::held_until.eq(Time(Timestamp::UNIX_EPOCH)));
        let row = diesel::insert_into(receivers::table).values((
            receivers::name.eq(receiver.to_owned()),
            end,
            free,
        ));
        let store = move |conn: &mut Conn| on_engine!(conn, c => row.on_conflict(receivers::name).do_update().set(end).execute(c));
        self.pool.store(store).await.map(drop)
    }

    async fn subscribed_until(&self, receiver: &str) -> Result<Option<Timestamp>, StoreError> {
        let row = receivers::table.find(receiver.to_owned()).select(receivers::expires_at);
        let until =
            self.pool.find(move |conn| on_engine!(conn, c => row.clone().first(c).optional()));
        Ok(until.await?.map(|Time(until)| until))
    }

    async fn take_turn(
        &self,
        receiver: &str,
        holder: &str,
        now: Timestamp,
        until: Timestamp,
    ) -> Result<bool, StoreError> {
        let mine = receivers::holder.eq(holder.to_owned());
        let row = receivers::table
            .find(receiver.to_owned())
            .filter(mine.clone().or(receivers::held_until.le(Time(now))));
        let take = diesel::update(row).set((mine, receivers::held_until.eq(Time(until))));
        Ok(self.pool.store(move |conn| on_engine!(conn, c => take.execute(c))).await? == 1)
    }

    async fn due(
        &self,
        receiver: &str,
        now: Timestamp,
        limit: usize,
    ) -> Result<Vec<Event>, StoreError> {
        let receiver = receiver.to_owned();
        let load = move |conn: &mut Conn| {
            let other = diesel::alias!(events as other);
            let (id, sub, theirs) = other.fields((events::id, events::sub, events::receiver));
            let earlier = other.filter(
                sub.eq(events::sub).and(theirs.eq(events::receiver)).and(id.lt(events::id)),
            );
            // Logouts have no order, so one that a client refuses holds up no other.
            let earlier = earlier.filter(other.field(events::kind).ne(SESSION_ENDED));
            let due = events::table
                .filter(events::receiver.eq(&receiver).and(events::due_at.le(Time(now))));
            let ready = due.filter(not(exists(earlier)));
            let oldest = ready.order((events::due_at, events::id)).limit(limit as i64);
            let columns = (
                events::id,
                events::kind,
                events::sub,
                events::fields,
                events::at,
                events::failures,
            );
            let mut rows: Vec<EventRow> =
                on_engine!(&mut *conn, c => oldest.select(columns).load(c))?;
            let share = limit / 10;
            if rows.len() < limit || share == 0 {
                return Ok(rows);
            }
            // A tenth of a full batch goes to the newest, so that many retries cannot hide them.
            let newest = due.order((events::due_at.desc(), events::id.desc())).limit(limit as i64);
            let mut ids: Vec<i64> = on_engine!(&mut *conn, c => newest.select(events::id).load(c))?;
            ids.retain(|id| rows.iter().all(|row| row.0 != *id));
            let newest = events::table.filter(events::id.eq_any(ids)).filter(not(exists(earlier)));
            let newest = newest.order(events::id.desc()).limit(share as i64);
            let newest: Vec<EventRow> = on_engine!(conn, c => newest.select(columns).load(c))?;
            rows.truncate(limit - newest.len());
            rows.extend(newest.into_iter().rev());
            Ok(rows)
        };
        let event = |(id, kind, sub, fields, Time(at), failures): EventRow| {
            let fields = fields.split_terminator(',').map(str::to_owned).collect();
            Event { id, kind, sub: Sub::from_stored(sub), fields, at, failures }
        };
        Ok(self.pool.read(load).await?.into_iter().map(event).collect())
    }

    async fn settle(&self, id: i64) -> Result<(), StoreError> {
        self.pool.store(move |conn| remove(conn, vec![id])).await.map(drop)
    }

    async fn put_off(&self, id: i64, time: Timestamp, cause: &str) -> Result<(), StoreError> {
        let failed =
            (events::failures.eq(events::failures + 1), events::last_failure.eq(cause.to_owned()));
        let update =
            diesel::update(events::table.find(id)).set((events::due_at.eq(Time(time)), failed));
        self.pool.store(move |conn| on_engine!(conn, c => update.execute(c))).await.map(drop)
    }

    async fn backlog(&self, receiver: &str) -> Result<Backlog, StoreError> {
        let theirs = events::table.filter(events::receiver.eq(receiver.to_owned()));
        let read = move |conn: &mut Conn| {
            let first = theirs.clone().order(events::id).select((events::at, events::last_failure));
            let first: Option<(Time, String)> =
                on_engine!(&mut *conn, c => first.first(c).optional())?;
            let Some((Time(oldest), last_failure)) = first else { return Ok(Backlog::default()) };
            let count: i64 = on_engine!(conn, c => theirs.clone().count().get_result(c))?;
            Ok(Backlog { events: count.unsigned_abs(), oldest: Some(oldest), last_failure })
        };
        self.pool.read(read).await
    }

    async fn give_up(&self, receiver: &str, time: Timestamp) -> Result<usize, StoreError> {
        let theirs = events::table.filter(events::receiver.eq(receiver.to_owned()));
        let first = theirs.order(events::id).select((events::id, events::at)).limit(PRUNE_BATCH);
        let remove_old = move |conn: &mut Conn| {
            let first: Vec<(i64, Time)> = on_engine!(&mut *conn, c => first.clone().load(c))?;
            remove(
                conn,
                first.into_iter().filter(|(_, at)| at.0 < time).map(|(id, _)| id).collect(),
            )
        };
        self.pool.drain(remove_old).await
    }

    async fn prune(&self, now: Timestamp) -> Result<usize, StoreError> {
        let ended = receivers::table.filter(receivers::expires_at.le(Time(now)));
        let names: Vec<String> = self
            .pool
            .read(move |conn| on_engine!(conn, c => ended.select(receivers::name).load(c)))
            .await?;
        let mut removed = 0;
        for name in names {
            // The events first, so that a server that stops midway leaves none without their receiver.
            removed += self.give_up(&name, Timestamp::MAX_UTC).await?;
            let row = ended.filter(receivers::name.eq(name));
            self.pool
                .store(move |conn| on_engine!(conn, c => diesel::delete(row).execute(c)))
                .await?;
        }
        Ok(removed)
    }
}

fn remove(conn: &mut Conn, ids: Vec<i64>) -> QueryResult<usize> {
    on_engine!(conn, c => diesel::delete(events::table.filter(events::id.eq_any(ids))).execute(c))
}
