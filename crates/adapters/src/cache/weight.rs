//! Estimates of the bytes that an entry keeps allocated.

use compact_str::CompactString;
use quick_cache::{Weighter, sync::Cache};
use userme_domain::{Meta, ProfileClaims, Provider, Sub, User, UserKey, VerifiedToken};
use userme_ports::CachedProfile;

#[derive(Clone)]
pub(super) struct Bytes;

/// A cache of at most `bytes`, sized for entries of about `typical` bytes.
pub(super) fn bounded<K, V>(bytes: u64, typical: u64) -> Cache<K, V, Bytes>
where
    K: Eq + std::hash::Hash,
    V: Clone,
    Bytes: Weighter<K, V>,
{
    Cache::with_weighter(
        usize::try_from(bytes / typical).unwrap_or(usize::MAX).max(1),
        bytes,
        Bytes,
    )
}

/// A cache that is switched off is never full.
pub(super) fn is_full<K: Eq + std::hash::Hash, V: Clone>(cache: &Cache<K, V, Bytes>) -> bool
where
    Bytes: Weighter<K, V>,
{
    cache.weight() > cache.capacity() / 10 * 9
}

/// What the allocator takes for `size` bytes.
pub(super) fn block(size: usize) -> usize {
    size.next_multiple_of((size.next_power_of_two() / 8).max(16))
}

/// An entry's share of the cache's own tables, including the ghost entry that outlives it.
pub(super) fn entry<K, V>() -> usize {
    (size_of::<(K, V)>() + 24) * 3 / 2
}

/// What an `Arc` takes for `size` bytes.
pub(super) fn shared(size: usize) -> usize {
    block(size + 2 * size_of::<usize>())
}

/// A short text is stored inline, and takes nothing more.
pub(super) fn compact(text: &CompactString) -> usize {
    if text.is_heap_allocated() { block(text.len()) } else { 0 }
}

fn texts<'a>(texts: impl IntoIterator<Item = &'a String>) -> usize {
    texts.into_iter().map(|text| block(text.capacity())).sum()
}

fn list<T>(items: &Vec<T>) -> usize {
    block(items.capacity() * size_of::<T>())
}

fn meta(meta: &Meta) -> usize {
    block(meta.len() * size_of::<(String, String)>())
        + texts(meta.iter().flat_map(|(key, value)| [key, value]))
}

fn key(key: &UserKey) -> usize {
    match key {
        UserKey::Sub(sub) => block(sub.as_str().len()),
        UserKey::Provider { id, provider_user_id } => texts([id, provider_user_id]),
    }
}

pub(super) fn keys(keys: &Vec<UserKey>) -> usize {
    shared(size_of::<Vec<UserKey>>()) + list(keys) + keys.iter().map(key).sum::<usize>()
}

pub(super) fn profile(profile: &CachedProfile) -> usize {
    shared(size_of::<CachedProfile>())
        + profile.standing.heap_bytes()
        + block(profile.reply.len())
        + block(profile.principal.heap_bytes())
}

pub(super) fn user(user: &User) -> usize {
    let p = &user.profile;
    let free = [
        &p.name,
        &p.picture,
        &p.gender,
        &p.user_desc,
        &p.open_id,
        &p.corp_id,
        &p.parent_user_id,
        &p.main_dep,
    ];
    let names = [
        p.username.as_ref().map(|name| name.as_str()),
        p.email.as_ref().map(|email| email.as_str()),
        p.phone_number.as_ref().map(|phone| phone.as_str()),
    ];
    let provider = |p: &Provider| {
        texts([&p.id, &p.provider_user_id, &p.name, &p.picture, &p.url]) + meta(&p.meta)
    };
    shared(size_of::<User>())
        + block(p.sub.as_str().len())
        + texts(free.into_iter().flatten().chain([&p.user_id]))
        + names.into_iter().flatten().map(|name| block(name.len())).sum::<usize>()
        + (list(&p.providers) + p.providers.iter().map(provider).sum::<usize>())
        + (list(&p.groups) + texts(p.groups.iter().map(|group| &group.id)))
        + meta(&p.meta)
        + user.password_hash.as_ref().map_or(0, |hash| block(hash.reveal().len()))
        + user.imported_hash.as_ref().map_or(0, |digest| block(digest.len()))
        + user.ownership.heap_bytes()
        + user.factors.heap_bytes()
        + (list(&user.authentications)
            + texts(user.authentications.iter().flat_map(|(id, known)| [id, &known.method])))
        + (list(&user.sessions)
            + texts(user.sessions.iter().flat_map(|s| [&s.id, &s.id, &s.client_id, &s.device_id])))
}

impl Weighter<UserKey, Sub> for Bytes {
    fn weight(&self, alias: &UserKey, sub: &Sub) -> u64 {
        (entry::<UserKey, Sub>() + key(alias) + block(sub.as_str().len())) as u64
    }
}

pub(super) fn token(token: &VerifiedToken) -> usize {
    shared(size_of::<VerifiedToken>())
        + key(&token.user)
        + list(&token.audiences)
        + texts(token.audiences.iter().chain([&token.scope]))
}

pub(super) fn claims(c: &ProfileClaims) -> usize {
    let named = [&c.name, &c.picture, &c.username, &c.email, &c.phone_number, &c.gender];
    shared(size_of::<ProfileClaims>())
        + list(&c.groups)
        + texts(named.into_iter().flatten().chain(&c.groups))
}
