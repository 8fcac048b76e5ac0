//! Loads users. Those that are asked for at the same time share a query.

use std::sync::Arc;

use diesel::prelude::*;
use parking_lot::Mutex;
use tokio::sync::oneshot;
use userme_domain::{User, UserKey};
use userme_ports::StoreError;

use super::rows::{WholeUser, into_users};
use crate::{
    coalescer::Job,
    sql::{
        engine::{
            connection::{Conn, on_engine},
            dialect::OnPrimary,
            errors::store_error,
            pool::Pool,
        },
        schema::{user_providers, users},
    },
};

const KEYS_PER_QUERY: usize = 100;

pub(super) type Found = Result<Option<Arc<User>>, StoreError>;

pub(crate) struct Loader {
    pool: Pool,
    pub(super) wanted: Mutex<Vec<(UserKey, oneshot::Sender<Found>)>>,
}

impl Loader {
    pub(crate) fn new(pool: Pool) -> Self {
        Self { pool, wanted: Mutex::default() }
    }
}

impl Job for Loader {
    type Output = ();

    async fn run(&self) {
        let wanted = std::mem::take(&mut *self.wanted.lock());
        let (keys, senders): (Vec<_>, Vec<_>) =
            wanted.into_iter().filter(|(_, sender)| !sender.is_closed()).unzip();
        if keys.is_empty() {
            return;
        }
        let load = move |conn: &mut Conn| {
            let chunks: QueryResult<Vec<Vec<Found>>> =
                keys.chunks(KEYS_PER_QUERY).map(|keys| each(conn, keys)).collect();
            Ok(chunks?.concat())
        };
        let answers = self
            .pool
            .read_filtered_on_primary(load)
            .await
            .unwrap_or_else(|outage| vec![Err(outage); senders.len()]);
        for (sender, answer) in senders.into_iter().zip(answers) {
            // The caller may have given up.
            let _ = sender.send(answer);
        }
    }
}

/// One answer for each key.
fn each(conn: &mut Conn, keys: &[UserKey]) -> QueryResult<Vec<Found>> {
    let users = match keys {
        [UserKey::Sub(sub)] => by_sub(conn, sub.as_str()).map(Vec::from_iter),
        _ => by_keys(conn, keys),
    };
    match users {
        Ok(users) => {
            let users: Vec<Arc<User>> = users.into_iter().map(Arc::new).collect();
            Ok(keys
                .iter()
                .map(|key| Ok(users.iter().find(|user| user.answers_to(key)).cloned()))
                .collect())
        }
        // A row that plain SQL has made unreadable must fail only its own user.
        Err(error @ diesel::result::Error::DeserializationError(_)) if keys.len() == 1 => {
            Ok(vec![Err(store_error(error))])
        }
        Err(diesel::result::Error::DeserializationError(_)) => {
            Ok(keys.chunks(1).map(|key| each(conn, key)).collect::<QueryResult<Vec<_>>>()?.concat())
        }
        Err(error) => Err(error),
    }
}

pub(super) fn by_sub(conn: &mut Conn, sub: &str) -> QueryResult<Option<User>> {
    let rows = on_engine!(conn, c => users::table.find(sub).filter(OnPrimary).select(WholeUser::as_select()).load(c))?;
    Ok(into_users(rows)?.pop())
}

pub(super) fn by_subs(conn: &mut Conn, subs: &[&str]) -> QueryResult<Vec<User>> {
    into_users(
        on_engine!(conn, c => users::table.filter(users::sub.eq_any(subs)).filter(OnPrimary).select(WholeUser::as_select()).load(c))?,
    )
}

/// It may return others too, who have the same id at another provider.
fn by_keys(conn: &mut Conn, keys: &[UserKey]) -> QueryResult<Vec<User>> {
    let (mut subs, mut linked) = (Vec::new(), Vec::new());
    for key in keys {
        match key {
            UserKey::Sub(sub) => subs.push(sub.as_str()),
            UserKey::Provider { provider_user_id, .. } => linked.push(provider_user_id.as_str()),
        }
    }
    let mut found = if subs.is_empty() { Vec::new() } else { by_subs(conn, &subs)? };
    if !linked.is_empty() {
        let holders = user_providers::table
            .filter(user_providers::provider_user_id.eq_any(linked))
            .select(user_providers::sub);
        let rows = on_engine!(conn, c => users::table.filter(users::sub.eq_any(holders)).filter(OnPrimary).select(WholeUser::as_select()).load(c))?;
        found.extend(into_users(rows)?);
    }
    Ok(found)
}
