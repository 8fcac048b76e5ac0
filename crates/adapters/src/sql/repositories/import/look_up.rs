//! Finds many users, and the holders of many keys, at once.

use std::collections::HashSet;

use diesel::prelude::*;
use userme_domain::{Sub, UniqueKey, User, Username};

use crate::sql::{
    engine::{
        connection::{Conn, on_engine},
        dialect::{EmailKey, UsernameKey},
    },
    repositories::loader::by_subs,
    schema::{user_providers, users},
};

/// Well below either engine's limit on parameters.
const KEYS_PER_QUERY: usize = 10_000;

pub(super) fn users(conn: &mut Conn, subs: &[Sub]) -> QueryResult<Vec<User>> {
    let mut found = Vec::new();
    for subs in subs.chunks(KEYS_PER_QUERY) {
        found.extend(by_subs(conn, &subs.iter().map(Sub::as_str).collect::<Vec<_>>())?);
    }
    Ok(found)
}

pub(super) fn holders(conn: &mut Conn, keys: &[UniqueKey]) -> QueryResult<Vec<(UniqueKey, Sub)>> {
    let mut found = Vec::new();
    for keys in keys.chunks(KEYS_PER_QUERY) {
        found.extend(some_holders(conn, keys)?);
    }
    Ok(found)
}

fn some_holders(conn: &mut Conn, keys: &[UniqueKey]) -> QueryResult<Vec<(UniqueKey, Sub)>> {
    let values = |field: &str| -> Vec<&str> {
        keys.iter().filter(|key| key.field() == field).map(UniqueKey::value).collect()
    };
    let mut held = decomposed_holders(conn, &values("username"))?;
    macro_rules! look_up {
        ($field:literal, $column:expr, $key:expr) => {
            let rows: Vec<(String, String)> = on_engine!(&mut *conn, c => {
                users::table.filter($column.eq_any(values($field))).select(($column.assume_not_null(), users::sub)).load(c)
            })?;
            held.extend(rows.into_iter().map(|(value, sub)| ($key(value), Sub::from_stored(sub))));
        };
    }
    look_up!("username", users::username, UniqueKey::Username);
    look_up!("email", EmailKey, UniqueKey::Email);
    look_up!("phone_number", users::phone_number, UniqueKey::Phone);
    let links: Vec<(String, String, String)> = on_engine!(conn, c => {
        user_providers::table
            .filter(user_providers::provider_user_id.eq_any(values("providers")))
            .select((user_providers::provider_id, user_providers::provider_user_id.assume_not_null(), user_providers::sub))
            .load(c)
    })?;
    if !links.is_empty() {
        let asked: HashSet<&UniqueKey> = keys.iter().collect();
        let links = links.into_iter().map(|(id, provider_user_id, sub)| {
            (UniqueKey::Provider { id, provider_user_id }, Sub::from_stored(sub))
        });
        held.extend(links.filter(|(key, _)| asked.contains(key)));
    }
    Ok(held)
}

/// The users who have one of the names, but not in NFC as the names are.
fn decomposed_holders(conn: &mut Conn, names: &[&str]) -> QueryResult<Vec<(UniqueKey, Sub)>> {
    let asked: HashSet<&str> = names.iter().copied().filter(|name| !name.is_ascii()).collect();
    if asked.is_empty() {
        return Ok(Vec::new());
    }
    let folded = asked.iter().map(|name| Username::from_stored((*name).to_owned()).folded());
    let namesakes = users::table
        .filter(UsernameKey.eq_any(folded.collect::<Vec<_>>()))
        .select((users::username.assume_not_null(), users::sub));
    let namesakes: Vec<(String, String)> = on_engine!(conn, c => namesakes.load(c))?;
    let held = namesakes.into_iter().filter_map(|(name, sub)| {
        let name = Username::from_stored(name);
        let composed = name.composed();
        (composed != name.as_str() && asked.contains(composed.as_str()))
            .then(|| (UniqueKey::Username(composed), Sub::from_stored(sub)))
    });
    Ok(held.collect())
}
