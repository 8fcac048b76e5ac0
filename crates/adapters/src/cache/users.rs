use std::sync::Arc;

use async_trait::async_trait;
use quick_cache::sync::Cache;
use userme_domain::{Sub, Timestamp, User, UserKey};
use userme_ports::{CachedProfile, ChangeFeed, ProfileCache, Render, StoreError, UserRepository};

use super::{
    follower::{CacheKey, Entry, Follower, Form},
    hit_counter::{CacheStats, HitCounter},
    weight::{Bytes, bounded, is_full},
};
use crate::coalescer::Coalescer;

/// Answers from memory, and is never stale.
///
/// A cached user is returned only after a read of the change feed that began after the call.
/// One read serves everyone who is waiting, and evicts the users that it names.
pub struct CachedUsers {
    inner: Arc<dyn UserRepository>,
    coalescer: Arc<Coalescer<Follower>>,
    /// Who held a provider identity when it was last seen: a hint, checked against the user.
    aliases: Cache<UserKey, Sub, Bytes>,
    counter: HitCounter,
}

impl CachedUsers {
    /// `feed` must tell of every change to what `inner` returns.
    pub fn new(inner: Arc<dyn UserRepository>, feed: Arc<dyn ChangeFeed>, max_bytes: u64) -> Self {
        let alias_bytes = max_bytes / 6;
        Self {
            inner,
            coalescer: Coalescer::new(Follower::new(feed, max_bytes - alias_bytes)),
            aliases: bounded(alias_bytes, 256),
            counter: HitCounter::new("cache.users_mib", max_bytes),
        }
    }

    /// Reads the feed now. Called now and then, it keeps an idle cache from falling behind the log.
    pub async fn catch_up(&self) -> Result<(), StoreError> {
        self.coalescer.next().await
    }

    pub fn stats(&self) -> CacheStats {
        self.counter.stats(self.coalescer.job.users.weight() + self.aliases.weight())
    }

    async fn cached(&self, key: &UserKey, form: Form) -> Result<Option<Entry>, StoreError> {
        let follower = &self.coalescer.job;
        let look = || match key {
            UserKey::Sub(sub) => follower.users.get(&CacheKey::new(sub, form)),
            UserKey::Provider { .. } => follower
                .users
                .get(&CacheKey::new(&self.aliases.get(key)?, form))
                .filter(|entry| entry.holds(key)),
        };
        let evictions = follower.evictions();
        let mut entry = look();
        // A user who is not here is loaded, and so is fresh without the feed.
        if entry.is_some() {
            self.catch_up().await?;
            if follower.evictions() != evictions {
                entry = look();
            }
        }
        self.counter.count(entry.is_some(), || is_full(&follower.users) || is_full(&self.aliases));
        Ok(entry)
    }

    /// Loads a user from the store. `shape` makes the value to return and the entry to cache.
    async fn load<T>(
        &self,
        key: &UserKey,
        shape: impl FnOnce(&Arc<User>) -> Result<(T, Entry), StoreError>,
    ) -> Result<Option<T>, StoreError> {
        let began = self.coalescer.job.evictions();
        let Some(user) = self.inner.find(key).await? else { return Ok(None) };
        let (found, entry) = shape(&user)?;
        self.coalescer.job.keep(&user.profile.sub, entry, began);
        if is_identity(key) {
            self.aliases.insert(key.clone(), user.profile.sub.clone());
        }
        Ok(Some(found))
    }
}

fn is_identity(key: &UserKey) -> bool {
    matches!(key, UserKey::Provider { .. })
}

#[async_trait]
impl UserRepository for CachedUsers {
    async fn find(&self, key: &UserKey) -> Result<Option<Arc<User>>, StoreError> {
        if let Some(Entry::User(user)) = self.cached(key, Form::User).await? {
            return Ok(Some(user));
        }
        self.load(key, |user| Ok((user.clone(), Entry::User(user.clone())))).await
    }

    async fn deleted_at(&self, key: &UserKey) -> Result<Option<Timestamp>, StoreError> {
        self.inner.deleted_at(key).await
    }
}

#[async_trait]
impl ProfileCache for CachedUsers {
    async fn card(
        &self,
        key: &UserKey,
        render: Render,
    ) -> Result<Option<Arc<CachedProfile>>, StoreError> {
        if let Some(Entry::Profile(profile, _)) = self.cached(key, Form::Profile).await? {
            return Ok(Some(profile));
        }
        let shape = |user: &Arc<User>| {
            let profile = Arc::new(CachedProfile::new(user, render)?);
            let identities =
                is_identity(key).then(|| Arc::new(user.keys().filter(is_identity).collect()));
            Ok((profile.clone(), Entry::Profile(profile, identities)))
        };
        self.load(key, shape).await
    }
}

#[cfg(test)]
mod tests {
    use userme_ports::{
        Changed, Changes, MockChangeFeed, MockUserRepository,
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
    async fn a_change_evicts_a_user_in_both_forms() {
        let (cache, ann) = (cache(4, vec![changed("bob"), changed("ann")]), key("ann"));
        let profile = async || cache.card(&ann, |_| Ok(vec![1])).await.unwrap().unwrap();
        cache.find(&ann).await.unwrap();
        let first = profile().await;
        assert!(Arc::ptr_eq(&first, &profile().await));
        assert!(!Arc::ptr_eq(&first, &profile().await));
        cache.find(&ann).await.unwrap();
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
            let began = cache.coalescer.job.evictions();
            cache.catch_up().await.unwrap();
            cache.coalescer.job.keep(&sub("ann"), Entry::User(Arc::new(bare_user("ann"))), began);
            assert_eq!(cache.stats().bytes, 0);
        }
    }
}
