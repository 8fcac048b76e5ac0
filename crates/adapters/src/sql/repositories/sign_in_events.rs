use std::collections::BTreeSet;

use async_trait::async_trait;
use diesel::prelude::*;
use userme_domain::{Sub, Timestamp};
use userme_ports::{
    MAX_SIGN_IN_EVENTS, SignInEvent, SignInEventKind, SignInEventStore, StoreError,
};

use crate::sql::{
    engine::{
        connection::{Conn, on_engine},
        types::Time,
    },
    schema::{sign_in_events as events, users},
    store::SqlStore,
};

const PRUNE_BATCH: i64 = 2000;

#[derive(Queryable, Selectable, Insertable)]
#[diesel(table_name = events)]
struct EventRow {
    sub: String,
    at: Time,
    kind: String,
    method: String,
    detail: String,
    address: String,
    device_id: String,
}

impl EventRow {
    fn of(event: SignInEvent) -> Self {
        let SignInEvent { sub, at, kind, method, detail, address, device_id, .. } = event;
        let kind = kind.as_str().to_owned();
        Self { sub: sub.to_string(), at: Time(at), kind, method, detail, address, device_id }
    }

    /// `None` for a kind that a newer version wrote.
    fn into_event(self) -> Option<SignInEvent> {
        let sub = Sub::from_stored(self.sub);
        let mut event = SignInEvent::new(sub, self.at.0, kind_named(&self.kind)?, self.method);
        event.detail = self.detail;
        event.address = self.address;
        event.device_id = self.device_id;
        Some(event)
    }
}

fn kind_named(name: &str) -> Option<SignInEventKind> {
    SignInEventKind::ALL.iter().copied().find(|kind| kind.as_str() == name)
}

#[async_trait]
impl SignInEventStore for SqlStore {
    async fn add_events(&self, added: Vec<SignInEvent>) -> Result<(), StoreError> {
        let rows: Vec<EventRow> = added.into_iter().map(EventRow::of).collect();
        let add = move |conn: &mut Conn| {
            let subs = rows.iter().map(|row| row.sub.as_str());
            let stored = users::table.select(users::sub).filter(users::sub.eq_any(subs));
            let stored: Vec<String> = on_engine!(&mut *conn, c => stored.load(c))?;
            let stored = BTreeSet::from_iter(stored);
            for row in rows.iter().filter(|row| stored.contains(&row.sub)) {
                on_engine!(&mut *conn, c => diesel::insert_into(events::table).values(row).execute(c))?;
            }
            stored.iter().try_for_each(|sub| drop_oldest(conn, sub))
        };
        self.pool.store(add).await
    }

    async fn events_of(&self, subs: Vec<Sub>) -> Result<Vec<SignInEvent>, StoreError> {
        let load = move |conn: &mut Conn| {
            let theirs = events::table.filter(events::sub.eq_any(subs.iter().map(Sub::as_str)));
            on_engine!(conn, c => theirs.order(events::id.desc()).select(EventRow::as_select()).load(c))
        };
        let rows: Vec<EventRow> = self.pool.read(load).await?;
        Ok(rows.into_iter().filter_map(EventRow::into_event).collect())
    }

    async fn prune_events(&self, time: Timestamp) -> Result<usize, StoreError> {
        let remove = move |conn: &mut Conn| {
            on_engine!(conn, c => {
                // Ids grow with time, so the oldest come first, and `at` needs no index.
                let first: Vec<i64> = events::table.select(events::id).order(events::id).limit(PRUNE_BATCH).load(c)?;
                diesel::delete(events::table.filter(events::id.eq_any(first).and(events::at.lt(Time(time))))).execute(c)
            })
        };
        self.pool.drain(remove).await
    }
}

/// Failures and messages are bounded apart, so that a flood of guesses does not hide a bounced mail.
fn drop_oldest(conn: &mut Conn, sub: &str) -> QueryResult<()> {
    let theirs = events::table.filter(events::sub.eq(sub)).order(events::id.desc());
    let rows: Vec<(i64, String)> =
        on_engine!(&mut *conn, c => theirs.select((events::id, events::kind)).load(c))?;
    let (messages, failures): (Vec<_>, Vec<_>) = rows
        .into_iter()
        .partition(|(_, kind)| kind_named(kind).is_some_and(SignInEventKind::is_about_message));
    let excess =
        [messages, failures].into_iter().flat_map(|rows| rows.into_iter().skip(MAX_SIGN_IN_EVENTS));
    let excess: Vec<i64> = excess.map(|(id, _)| id).collect();
    if !excess.is_empty() {
        on_engine!(conn, c => diesel::delete(events::table.filter(events::id.eq_any(excess))).execute(c))?;
    }
    Ok(())
}
