//! Spares the database the look-ups that would find nothing.

use std::{
    collections::HashSet,
    hash::{BuildHasher, RandomState},
};

use diesel::prelude::*;
use userme_domain::{User, Username};

use crate::sql::{
    engine::connection::{Conn, on_engine},
    engine::dialect::EmailKey,
    schema::{user_providers, users},
};

/// A directory up to this size is quick to read whole, and to index again.
const SMALL: usize = 20_000;
/// Many small sets, so that growing one never needs twice the memory of all.
const SHARDS: usize = 64;

/// Hashes of the ids and unique keys of some users.
pub(super) struct UsedKeys {
    hasher: RandomState,
    /// Empty if the directory was too large to read.
    shards: Vec<HashSet<u64>>,
    is_empty: bool,
}

impl UsedKeys {
    pub(super) fn unknown() -> Self {
        Self { hasher: RandomState::new(), shards: Vec::new(), is_empty: false }
    }

    pub(super) fn none() -> Self {
        Self { shards: vec![HashSet::new(); SHARDS], is_empty: true, ..Self::unknown() }
    }

    pub(super) fn read(conn: &mut Conn) -> QueryResult<Self> {
        let names = (users::sub, users::username, EmailKey, users::phone_number);
        type Names = (String, Option<String>, Option<String>, Option<String>);
        let names: Vec<Names> =
            on_engine!(&mut *conn, c => users::table.select(names).limit(SMALL as i64).load(c))?;
        if names.len() == SMALL {
            return Ok(Self::unknown());
        }
        let mut used = Self::none();
        for (sub, username, email, phone) in names {
            let username = username.map(|name| Username::from_stored(name).composed());
            for (field, value) in [
                ("sub", Some(sub)),
                ("username", username),
                ("email", email),
                ("phone_number", phone),
            ] {
                value.inspect(|value| used.add(field, value));
            }
        }
        let links: Vec<Option<String>> = on_engine!(conn, c => user_providers::table.select(user_providers::provider_user_id).load(c))?;
        links.iter().flatten().for_each(|id| used.add("providers", id));
        Ok(used)
    }

    pub(super) fn is_known(&self) -> bool {
        !self.shards.is_empty()
    }

    pub(super) fn may_hold(&self, field: &str, value: &str) -> bool {
        if self.is_empty {
            return false;
        }
        let hash = self.hasher.hash_one((field, value));
        self.shards.get(hash as usize % SHARDS).is_none_or(|shard| shard.contains(&hash))
    }

    pub(super) fn add_user(&mut self, user: &User) {
        self.add("sub", user.profile.sub.as_str());
        user.unique_keys().iter().for_each(|key| self.add(key.field(), key.value()));
    }

    fn add(&mut self, field: &str, value: &str) {
        let hash = self.hasher.hash_one((field, value));
        if let Some(shard) = self.shards.get_mut(hash as usize % SHARDS) {
            shard.insert(hash);
            self.is_empty = false;
        }
    }
}
