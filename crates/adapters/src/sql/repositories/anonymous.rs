use async_trait::async_trait;
use diesel::{
    dsl::{exists, not, sql},
    prelude::*,
    sql_types::Bool,
};
use userme_domain::{Action, Actor, AuditEntry, DEVICE_PROVIDER, Sub, Timestamp};
use userme_ports::{AnonymousUsers, StoreError};

use super::audit;
use crate::sql::{
    engine::{
        connection::{Conn, on_engine},
        dialect::lock_users,
        types::Time,
    },
    schema::{deleted_identities, sessions, user_providers, users},
    store::SqlStore,
};

const BATCH: i64 = 200;

#[async_trait]
impl AnonymousUsers for SqlStore {
    async fn remove_unused(&self, since: Timestamp, now: Timestamp) -> Result<usize, StoreError> {
        let (mut after, mut removed) = (String::new(), 0);
        loop {
            let page = self.pool.read(move |conn| page_after(conn, &after)).await?;
            let Some(last) = page.last().cloned() else { return Ok(removed) };
            let due = self.pool.read(move |conn| unused(conn, &page, since)).await?;
            if !due.is_empty() {
                let subs: Vec<String> = due.into_iter().map(|(sub, _)| sub).collect();
                removed += self.pool.store(move |conn| remove(conn, &subs, since, now)).await?;
            }
            after = last;
        }
    }
}

fn page_after(conn: &mut Conn, after: &str) -> QueryResult<Vec<String>> {
    // With a parameter, the partial index would not be used.
    let is_anonymous = sql::<Bool>(&format!("provider_id = '{DEVICE_PROVIDER}'"));
    let links = user_providers::table.filter(is_anonymous).filter(user_providers::sub.gt(after));
    let page = links.select(user_providers::sub).order(user_providers::sub).limit(BATCH);
    on_engine!(conn, c => page.load(c))
}

/// Those of `subs` who are anonymous and unused, each with their device.
fn unused(
    conn: &mut Conn,
    subs: &[String],
    since: Timestamp,
) -> QueryResult<Vec<(String, Option<String>)>> {
    use user_providers::{provider_id, provider_user_id, sub};
    // A user is created a moment before their first sign-in is stored.
    let is_new = users::last_login.is_null().and(users::created_at.ge(Time(since)));
    let is_recent = users::last_login.ge(Time(since)).or(is_new);
    let signed_in = users::table.filter(users::sub.eq(sub).and(is_recent));
    let seen =
        sessions::table.filter(sessions::sub.eq(sub).and(sessions::last_seen.ge(Time(since))));
    let links = user_providers::table.filter(sub.eq_any(subs).and(provider_id.eq(DEVICE_PROVIDER)));
    let idle = links.filter(not(exists(signed_in))).filter(not(exists(seen)));
    on_engine!(conn, c => idle.select((sub, provider_user_id)).load(c))
}

fn remove(
    conn: &mut Conn,
    subs: &[String],
    since: Timestamp,
    now: Timestamp,
) -> QueryResult<usize> {
    lock_users(conn, &subs.iter().map(String::as_str).collect::<Vec<_>>())?;
    // Asked again under the lock: one may have signed in, or up, meanwhile.
    let (subs, devices): (Vec<_>, Vec<_>) = unused(conn, subs, since)?.into_iter().unzip();
    let remembered = deleted_identities::table
        .filter(deleted_identities::subject.eq_any(subs.iter().chain(devices.iter().flatten())))
        .filter(deleted_identities::provider_id.eq_any(["", DEVICE_PROVIDER]));
    on_engine!(&mut *conn, c => {
        diesel::delete(users::table.filter(users::sub.eq_any(&subs))).execute(c)?;
        diesel::delete(remembered).execute(c)?
    });
    let entry = |sub| AuditEntry::new(now, &Actor::Expiry, Action::Delete, &Sub::from_stored(sub));
    let entries: Vec<AuditEntry> = subs.into_iter().map(entry).collect();
    audit::record(conn, &entries).map(|()| entries.len())
}
