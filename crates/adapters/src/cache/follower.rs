//! The cached users, and the job that keeps them current.

use std::{
    hash::{BuildHasher, RandomState},
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::SeqCst},
    },
};

use compact_str::CompactString;
use parking_lot::Mutex;
use quick_cache::sync::Cache;
use userme_domain::{Sub, User, UserKey};
use userme_ports::{CachedProfile, ChangeFeed, Changed, StoreError};

use super::weight::{self, Bytes, bounded};
use crate::coalescer::Job;

const STRIPES: usize = 1024;

/// A user is kept only in the forms that were asked for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Form {
    User,
    Profile,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct CacheKey {
    sub: CompactString,
    form: Form,
}

impl CacheKey {
    pub(super) fn new(sub: &Sub, form: Form) -> Self {
        Self { sub: sub.as_str().into(), form }
    }
}

#[derive(Clone)]
pub(super) enum Entry {
    User(Arc<User>),
    /// With the user's provider identities, if it was asked for by one. `Arc<[_]>` would be a
    /// wide pointer, and enlarge every entry.
    Profile(Arc<CachedProfile>, Option<Arc<Vec<UserKey>>>),
}

impl Entry {
    /// Whether the cached user is known to have this provider identity.
    pub(super) fn holds(&self, identity: &UserKey) -> bool {
        match self {
            Self::User(user) => user.answers_to(identity),
            Self::Profile(_, identities) => {
                identities.as_ref().is_some_and(|all| all.contains(identity))
            }
        }
    }
}

impl quick_cache::Weighter<CacheKey, Entry> for Bytes {
    fn weight(&self, key: &CacheKey, entry: &Entry) -> u64 {
        let value = match entry {
            Entry::User(user) => weight::user(user),
            Entry::Profile(profile, identities) => {
                weight::profile(profile) + identities.as_deref().map_or(0, weight::keys)
            }
        };
        (weight::entry::<CacheKey, Entry>() + weight::compact(&key.sub) + value) as u64
    }
}

pub(super) struct Follower {
    feed: Arc<dyn ChangeFeed>,
    cursor: Mutex<Option<String>>,
    pub(super) users: Cache<CacheKey, Entry, Bytes>,
    /// How many evictions have ended. It changes only under the lock of `evicted`.
    evictions: AtomicU64,
    evicted: Mutex<Evicted>,
}

/// The number of the last eviction of each stripe of user ids, so that a slow load cannot put an
/// evicted user back.
struct Evicted {
    hasher: RandomState,
    latest: [u64; STRIPES],
}

impl Evicted {
    fn latest(&mut self, sub: &Sub) -> &mut u64 {
        &mut self.latest[self.hasher.hash_one(sub) as usize % STRIPES]
    }
}

impl Job for Follower {
    type Output = Result<(), StoreError>;

    async fn run(&self) -> Self::Output {
        let cursor = self.cursor.lock().clone();
        let changes = self.feed.changes_since(cursor).await?;
        self.evict(&changes.changed);
        *self.cursor.lock() = Some(changes.cursor);
        Ok(())
    }
}

impl Follower {
    pub(super) fn new(feed: Arc<dyn ChangeFeed>, max_bytes: u64) -> Self {
        Self {
            feed,
            cursor: Mutex::default(),
            users: bounded(max_bytes, 1000),
            evictions: AtomicU64::new(0),
            evicted: Mutex::new(Evicted { hasher: RandomState::new(), latest: [0; STRIPES] }),
        }
    }

    pub(super) fn evictions(&self) -> u64 {
        self.evictions.load(SeqCst)
    }

    fn evict(&self, changed: &Changed) {
        let mut evicted = self.evicted.lock();
        let number = self.evictions() + 1;
        match changed {
            Changed::Users(subs) if subs.is_empty() => return,
            Changed::Users(subs) => {
                for sub in subs {
                    *evicted.latest(sub) = number;
                    self.users.remove(&CacheKey::new(sub, Form::User));
                    self.users.remove(&CacheKey::new(sub, Form::Profile));
                }
            }
            Changed::Everyone => {
                evicted.latest.fill(number);
                self.users.clear();
            }
        }
        // Last, so that whoever took an entry before its removal sees the count move.
        self.evictions.store(number, SeqCst);
    }

    /// Caches a loaded user, unless they were evicted meanwhile. `began` is the count of evictions
    /// when the load began.
    pub(super) fn keep(&self, sub: &Sub, entry: Entry, began: u64) {
        let form = match entry {
            Entry::User(_) => Form::User,
            Entry::Profile(..) => Form::Profile,
        };
        let mut evicted = self.evicted.lock();
        if *evicted.latest(sub) <= began {
            self.users.insert(CacheKey::new(sub, form), entry);
        }
    }
}
