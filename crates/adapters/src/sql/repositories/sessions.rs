use async_trait::async_trait;
use diesel::prelude::*;
use userme_domain::{Device, Session, Sub, Timestamp, User};
use userme_ports::{
    AppSessions, NewSession, RefreshRecord, RefreshTokens, SessionStore, StoreError, WriteError,
};

use super::writer::{lock_unchanged, update_rows};
use crate::sql::{
    engine::{
        connection::{Conn, on_engine},
        dialect::{delete_some, lock_available},
        types::Time,
    },
    schema::{refresh_tokens, sessions},
    store::SqlStore,
};

#[derive(Queryable, Selectable, Insertable)]
#[diesel(table_name = sessions)]
struct DeviceRow {
    id: String,
    client_id: String,
    device_id: String,
    counts_from: Time,
    user_agent: String,
    first_seen: Time,
    last_seen: Time,
    expires_at: Time,
}

impl From<Device> for DeviceRow {
    fn from(Device { session, user_agent, first_seen, last_seen, expires_at }: Device) -> Self {
        let Session { id, client_id, device_id, counts_from } = session;
        let [counts_from, first_seen, last_seen, expires_at] =
            [counts_from, first_seen, last_seen, expires_at].map(Time);
        Self {
            id,
            client_id,
            device_id,
            counts_from,
            user_agent,
            first_seen,
            last_seen,
            expires_at,
        }
    }
}

impl From<DeviceRow> for Device {
    fn from(row: DeviceRow) -> Self {
        let session = Session {
            id: row.id,
            client_id: row.client_id,
            device_id: row.device_id,
            counts_from: row.counts_from.0,
        };
        Self {
            session,
            user_agent: row.user_agent,
            first_seen: row.first_seen.0,
            last_seen: row.last_seen.0,
            expires_at: row.expires_at.0,
        }
    }
}

fn add_token(conn: &mut Conn, digest: &str, session_id: &str, until: Timestamp) -> QueryResult<()> {
    let row = (
        refresh_tokens::digest.eq(digest),
        refresh_tokens::session_id.eq(session_id),
        refresh_tokens::expires_at.eq(Time(until)),
    );
    on_engine!(conn, c => diesel::insert_into(refresh_tokens::table).values(row).execute(c))
        .map(drop)
}

impl SqlStore {
    async fn add_session(
        &self,
        before: &User,
        after: &User,
        new: &NewSession,
        scope: Option<String>,
    ) -> Result<(), WriteError> {
        let (before, after, new) = (before.clone(), after.clone(), new.clone());
        let start = move |conn: &mut Conn| {
            lock_unchanged(conn, &before)?;
            let authentication = after.authentication_of(&new.device.session.id);
            let row = (
                DeviceRow::from(new.device.clone()),
                sessions::sub.eq(after.profile.sub.as_str()),
                sessions::salt.eq(&new.salt),
                sessions::auth_method.eq(authentication.map(|known| &known.method)),
                sessions::auth_time.eq(authentication.map(|known| Time(known.at))),
                sessions::second_factor
                    .eq(authentication.and_then(|known| known.second_factor.as_ref())),
                sessions::scope.eq(&scope),
            );
            on_engine!(&mut *conn, c => diesel::insert_into(sessions::table).values(row).execute(c))?;
            add_token(conn, &new.refresh_digest, &new.device.session.id, new.device.expires_at)?;
            // Last, so that a browser session that this one replaces does not take its app sessions along.
            Ok(update_rows(conn, &before, &after)?)
        };
        self.pool.write(start).await
    }
}

// Triggers end these sessions and keep their events; `migrations/` has them.
#[async_trait]
impl AppSessions for SqlStore {
    async fn start_app_session(
        &self,
        before: &User,
        after: &User,
        new: &NewSession,
        scope: &str,
    ) -> Result<(), WriteError> {
        self.add_session(before, after, new, Some(scope.to_owned())).await
    }

    async fn scope_of(&self, session_id: &str) -> Result<Option<String>, StoreError> {
        let row = sessions::table.find(session_id.to_owned()).select(sessions::scope);
        let load = move |conn: &mut Conn| on_engine!(conn, c => row.clone().first::<Option<String>>(c).optional());
        Ok(self.pool.find(load).await?.flatten())
    }
}

#[async_trait]
impl SessionStore for SqlStore {
    async fn start(&self, before: &User, after: &User, new: &NewSession) -> Result<(), WriteError> {
        self.add_session(before, after, new, None).await
    }

    async fn devices(&self, sub: &Sub) -> Result<Vec<Device>, StoreError> {
        let sub = sub.clone();
        let load = move |conn: &mut Conn| {
            let theirs = sessions::table
                .filter(sessions::sub.eq(sub.as_str()))
                .order((sessions::first_seen, sessions::id));
            on_engine!(conn, c => theirs.select(DeviceRow::as_select()).load(c))
        };
        Ok(self.pool.read(load).await?.into_iter().map(Device::from).collect())
    }

    async fn touch(&self, session_ids: Vec<String>, now: Timestamp) -> Result<(), StoreError> {
        let touch = move |conn: &mut Conn| {
            let behind = sessions::table
                .filter(sessions::id.eq_any(&session_ids).and(sessions::last_seen.lt(Time(now))));
            let ids: Vec<String> = lock_available!(conn, behind.select(sessions::id))?;
            let rows = sessions::table.filter(sessions::id.eq_any(ids));
            on_engine!(conn, c => diesel::update(rows).set(sessions::last_seen.eq(Time(now))).execute(c))
        };
        self.pool.store(touch).await.map(drop)
    }

    async fn prune(&self, now: Timestamp) -> Result<usize, StoreError> {
        let remove = move |conn: &mut Conn| {
            let ended = delete_some!(
                conn,
                sessions::table,
                sessions::id,
                sessions::expires_at.le(Time(now))
            )?;
            Ok(ended
                + delete_some!(
                    conn,
                    refresh_tokens::table,
                    refresh_tokens::digest,
                    refresh_tokens::expires_at.le(Time(now))
                )?)
        };
        self.pool.drain(remove).await
    }
}

#[async_trait]
impl RefreshTokens for SqlStore {
    async fn look_up(&self, digest: &str) -> Result<Option<RefreshRecord>, StoreError> {
        let digest = digest.to_owned();
        let load = move |conn: &mut Conn| {
            let columns = (
                sessions::sub,
                sessions::id,
                sessions::salt,
                refresh_tokens::expires_at,
                refresh_tokens::replaced_at,
            );
            let token = refresh_tokens::table
                .inner_join(sessions::table)
                .filter(refresh_tokens::digest.eq(&digest));
            on_engine!(conn, c => token.select(columns).first::<(String, String, String, Time, Option<Time>)>(c).optional())
        };
        Ok(self.pool.find(load).await?.map(|(sub, session_id, salt, expires_at, replaced_at)| {
            RefreshRecord {
                sub: Sub::from_stored(sub),
                session_id,
                salt,
                expires_at: expires_at.0,
                replaced_at: replaced_at.map(|time| time.0),
            }
        }))
    }

    async fn rotate(
        &self,
        old: &str,
        new: &str,
        now: Timestamp,
        until: Timestamp,
    ) -> Result<bool, StoreError> {
        let (old, new) = (old.to_owned(), new.to_owned());
        let rotate = move |conn: &mut Conn| {
            let unused = refresh_tokens::table
                .filter(refresh_tokens::digest.eq(&old).and(refresh_tokens::replaced_at.is_null()));
            let owner: Option<String> = on_engine!(&mut *conn, c => unused.select(refresh_tokens::session_id).first(c).optional())?;
            let Some(session_id) = owner else { return Ok(false) };
            // The session first, as when it is deleted, so that the two never wait for each other.
            let renewed = (sessions::expires_at.eq(Time(until)), sessions::last_seen.eq(Time(now)));
            let live = sessions::table.find(&session_id).filter(sessions::expires_at.gt(Time(now)));
            let replaced = on_engine!(&mut *conn, c => match diesel::update(live).set(renewed).execute(c)? {
                0 => 0,
                _ => diesel::update(unused).set(refresh_tokens::replaced_at.eq(Time(now))).execute(c)?,
            });
            if replaced == 0 {
                Ok(false)
            } else {
                add_token(conn, &new, &session_id, until).map(|()| true)
            }
        };
        self.pool.store(rotate).await
    }
}
