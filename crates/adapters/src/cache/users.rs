use std::{
    hash::{BuildHasher, RandomState},
    sync::Arc,
};

use async_trait::async_trait;
use parking_lot::Mutex;
use quick_cache::sync::Cache;
use userme_domain::{Sub, Timestamp, User, UserKey};
use userme_ports::{ChangeFeed, Changed, StoreError, UserRepository};

use super::{
    CacheStats, Tally,
    weight::{Bytes, bounded},
};
use crate::rounds::{Job, Rounds};

const STRIPES: usize = 1024;

/// Answers from memory, and is never stale.
///
/// A cached user is returned only after a read of the change feed that began after the call.
/// One read serves everyone who is waiting, and evicts the users that it names.
pub struct CachedUsers {
    inner: Arc<dyn UserRepository>,
    rounds: Arc<Rounds<Follower>>,
    /// Who held a provider identity when it was last seen: a hint, checked against the user.
    aliases: Cache<UserKey, Sub, Bytes>,
    tally: Tally,
}

/// The cached users, and the job that keeps them current.
struct Follower {
    feed: Arc<dyn ChangeFeed>,
    cursor: Mutex<Option<String>>,
    users: Cache<Sub, Arc<User>, Bytes>,
    evictions: Mutex<Evictions>,
}

/// When users were last evicted, so that a slow load cannot put an old one back.
struct Evictions {
    count: u64,
    hasher: RandomState,
    latest: [u64; STRIPES],
}

impl Evictions {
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
    fn evict(&self, changed: &Changed) {
        let mut evictions = self.evictions.lock();
        evictions.count += 1;
        let count = evictions.count;
        match changed {
            Changed::Everyone => {
                evictions.latest.fill(count);
                self.users.clear();
            }
            Changed::Users(subs) => {
                for sub in subs {
                    *evictions.latest(sub) = count;
                    self.users.remove(sub);
                }
            }
        }
    }

    /// `began` is the count of evictions when the load began.
    fn keep(&self, user: &Arc<User>, began: u64) {
        let mut evictions = self.evictions.lock();
        if *evictions.latest(&user.profile.sub) <= began {
            self.users.insert(user.profile.sub.clone(), user.clone());
        }
    }
}

impl CachedUsers {
    /// `feed` must tell of every change to what `inner` returns.
    pub fn new(inner: Arc<dyn UserRepository>, feed: Arc<dyn ChangeFeed>, max_bytes: u64) -> Self {
        let alias_bytes = max_bytes / 10;
        let evictions = Evictions { count: 0, hasher: RandomState::new(), latest: [0; STRIPES] };
        let users = bounded(max_bytes - alias_bytes, 1700);
        let follower =
            Follower { feed, cursor: Mutex::default(), users, evictions: Mutex::new(evictions) };
        Self {
            inner,
            rounds: Rounds::new(follower),
            aliases: bounded(alias_bytes, 256),
            tally: Tally::default(),
        }
    }

    /// Reads the feed now. Called now and then, it keeps an idle cache from falling behind the log.
    pub async fn catch_up(&self) -> Result<(), StoreError> {
        self.rounds.next().await
    }

    pub fn stats(&self) -> CacheStats {
        self.tally.stats(self.rounds.job.users.weight() + self.aliases.weight())
    }

    async fn cached(&self, key: &UserKey) -> Result<Option<Arc<User>>, StoreError> {
        let alias;
        let sub = match key {
            UserKey::Sub(sub) => Some(sub),
            UserKey::Provider { .. } => {
                alias = self.aliases.get(key);
                alias.as_ref()
            }
        };
        let users = &self.rounds.job.users;
        // A user who is not here is loaded, and so is fresh without the feed.
        let Some(sub) = sub.filter(|sub| users.contains_key(*sub)) else { return Ok(None) };
        self.catch_up().await?;
        Ok(users.get(sub).filter(|user| user.answers_to(key)))
    }

    async fn load(&self, key: &UserKey) -> Result<Option<Arc<User>>, StoreError> {
        let began = self.rounds.job.evictions.lock().count;
        let Some(user) = self.inner.find(key).await? else { return Ok(None) };
        self.rounds.job.keep(&user, began);
        if matches!(key, UserKey::Provider { .. }) {
            self.aliases.insert(key.clone(), user.profile.sub.clone());
        }
        Ok(Some(user))
    }
}

#[async_trait]
impl UserRepository for CachedUsers {
    async fn find(&self, key: &UserKey) -> Result<Option<Arc<User>>, StoreError> {
        let cached = self.cached(key).await?;
        self.tally.count(cached.is_some());
        if cached.is_some() { Ok(cached) } else { self.load(key).await }
    }

    async fn deleted_at(&self, key: &UserKey) -> Result<Option<Timestamp>, StoreError> {
        self.inner.deleted_at(key).await
    }
}

#[cfg(test)]
mod tests {
    use userme_ports::{
        Changes, MockChangeFeed, MockUserRepository,
        contract::samples::{bare_user, key, sub},
    };

    use super::*;

    fn cache(loads: usize, feed: Vec<Result<Changed, StoreError>>) -> CachedUsers {
        let mut inner = MockUserRepository::new();
        inner.expect_find().times(loads).returning(|_| Ok(Some(Arc::new(bare_user("ann")))));
        let (mut fake, reads, mut feed) = (MockChangeFeed::new(), feed.len(), feed.into_iter());
        let read =
            move |_| feed.next().unwrap().map(|changed| Changes { changed, cursor: String::new() });
        fake.expect_changes_since().times(reads).returning(read);
        CachedUsers::new(Arc::new(inner), Arc::new(fake), 1 << 20)
    }

    fn changed(id: &str) -> Result<Changed, StoreError> {
        Ok(Changed::Users(vec![sub(id)]))
    }

    #[tokio::test]
    async fn only_the_named_users_are_loaded_again() {
        let cache = cache(3, vec![changed("bob"), changed("ann"), Ok(Changed::Everyone)]);
        for _ in 0..4 {
            cache.find(&key("ann")).await.unwrap();
        }
        assert_eq!((cache.stats().hits, cache.stats().misses), (1, 3));
    }

    #[tokio::test]
    async fn waiting_requests_share_one_read() {
        let (cache, ann) = (cache(1, vec![changed("bob")]), key("ann"));
        cache.find(&ann).await.unwrap();
        tokio::try_join!(cache.find(&ann), cache.find(&ann), cache.find(&ann)).unwrap();
        assert_eq!(cache.stats().hits, 3);
    }

    #[tokio::test]
    async fn unconfirmed_freshness_is_an_outage() {
        let down = StoreError::Unavailable("down".into());
        let cache = cache(1, vec![Err(down.clone())]);
        cache.find(&key("ann")).await.unwrap();
        assert_eq!(cache.find(&key("ann")).await, Err(down));
    }

    #[tokio::test]
    async fn a_slow_load_cannot_undo_an_eviction() {
        for change in [changed("ann"), Ok(Changed::Everyone)] {
            let cache = cache(0, vec![change]);
            let began = cache.rounds.job.evictions.lock().count;
            cache.catch_up().await.unwrap();
            cache.rounds.job.keep(&Arc::new(bare_user("ann")), began);
            assert_eq!(cache.stats().bytes, 0);
        }
    }
}
