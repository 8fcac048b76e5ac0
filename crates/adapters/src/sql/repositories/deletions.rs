//! What is remembered of deleted users: when, under digests of their ids.

use std::collections::HashMap;

use diesel::prelude::*;
use userme_domain::{Timestamp, User, UserKey, hex_digest};

use crate::sql::{
    engine::{
        connection::{Conn, on_engine},
        types::Time,
    },
    schema::deleted_identities::dsl::{deleted_at, deleted_identities, provider_id, subject},
};

/// Two parameters each, well below either engine's limit.
const KEYS_PER_QUERY: usize = 5000;

fn columns(key: &UserKey) -> (&str, &str) {
    match key {
        UserKey::Sub(sub) => (sub.as_str(), ""),
        UserKey::Provider { id, provider_user_id } => (provider_user_id, id),
    }
}

/// Replaces the plain ids that the trigger has just stored with digests.
pub(super) fn remember(conn: &mut Conn, user: &User, time: Timestamp) -> QueryResult<()> {
    for key in user.keys() {
        let (plain, provider) = columns(&key);
        let digest = hex_digest(&[plain]);
        on_engine!(&mut *conn, c => {
            diesel::delete(deleted_identities.find((plain, provider))).execute(c)?;
            diesel::insert_into(deleted_identities)
                .values((subject.eq(&digest), provider_id.eq(provider), deleted_at.eq(Time(time))))
                .on_conflict((subject, provider_id))
                .do_update()
                .set(deleted_at.eq(Time(time)))
                .execute(c)?
        });
    }
    Ok(())
}

/// The latest deletion of each key that has one.
pub(super) fn times(conn: &mut Conn, keys: &[UserKey]) -> QueryResult<HashMap<UserKey, Timestamp>> {
    let mut times = HashMap::new();
    for keys in keys.chunks(KEYS_PER_QUERY) {
        let forms: Vec<[String; 2]> = keys
            .iter()
            .map(|key| columns(key).0)
            .map(|id| [id.to_owned(), hex_digest(&[id])])
            .collect();
        let wanted: Vec<&str> = forms.iter().flatten().map(String::as_str).collect();
        let rows: Vec<(String, String, Time)> = on_engine!(&mut *conn, c => deleted_identities.filter(subject.eq_any(&wanted)).load(c))?;
        let found: HashMap<(&str, &str), Timestamp> = rows
            .iter()
            .map(|(id, provider, time)| ((id.as_str(), provider.as_str()), time.0))
            .collect();
        for (key, forms) in keys.iter().zip(&forms) {
            let latest =
                forms.iter().filter_map(|form| found.get(&(form.as_str(), columns(key).1))).max();
            times.extend(latest.map(|time| (key.clone(), *time)));
        }
    }
    Ok(times)
}

pub(super) fn any(conn: &mut Conn) -> QueryResult<bool> {
    let first =
        on_engine!(conn, c => deleted_identities.select(subject).limit(1).load::<String>(c));
    Ok(!first?.is_empty())
}

/// Ends, for each user, the tokens of deleted users who had one of the same keys.
pub(super) fn inherit(conn: &mut Conn, users: &mut [&mut User]) -> QueryResult<()> {
    if !any(conn)? {
        return Ok(());
    }
    let keys: Vec<UserKey> = users.iter().flat_map(|user| user.keys()).collect();
    let times = times(conn, &keys)?;
    for user in users {
        if let Some(time) = user.keys().filter_map(|key| times.get(&key)).max() {
            user.end_tokens_through(*time);
        }
    }
    Ok(())
}
