//! Counts a cache's hits and misses, and warns once if the cache is too small.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

/// The hit rate is checked each time this many misses have been counted.
const WINDOW: u64 = 500;
/// A full cache thrashes if it has fewer hits than this for each miss.
const HITS_PER_MISS: u64 = 4;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct CacheStats {
    pub hits: u64,
    pub misses: u64,
    /// An estimate of the memory in use.
    pub bytes: u64,
}

#[derive(Default)]
pub(super) struct HitCounter {
    setting: &'static str,
    max_bytes: u64,
    hits: AtomicU64,
    misses: AtomicU64,
    hits_before_window: AtomicU64,
    was_full: AtomicBool,
    has_warned: AtomicBool,
}

impl HitCounter {
    /// `setting` is what gave the cache its `max_bytes`.
    pub(super) fn new(setting: &'static str, max_bytes: u64) -> Self {
        Self { setting, max_bytes, ..Self::default() }
    }

    pub(super) fn count(&self, hit: bool, is_full: impl FnOnce() -> bool) {
        if hit {
            self.hits.fetch_add(1, Relaxed);
        } else if (self.misses.fetch_add(1, Relaxed) + 1).is_multiple_of(WINDOW) {
            self.check_hit_rate(is_full());
        }
    }

    fn check_hit_rate(&self, is_full: bool) {
        let all_hits = self.hits.load(Relaxed);
        let hits = all_hits.saturating_sub(self.hits_before_window.swap(all_hits, Relaxed));
        // Misses while it fills say nothing of its size.
        let stayed_full = self.was_full.swap(is_full, Relaxed) && is_full;
        if stayed_full && hits < WINDOW * HITS_PER_MISS && !self.has_warned.swap(true, Relaxed) {
            tracing::warn!(
                setting = self.setting,
                mib = self.max_bytes >> 20,
                missed_percent = WINDOW * 100 / (WINDOW + hits),
                "a cache is too small for the active users, and checks are slower; raise the setting"
            );
        }
    }

    pub(super) fn stats(&self, bytes: u64) -> CacheStats {
        CacheStats { hits: self.hits.load(Relaxed), misses: self.misses.load(Relaxed), bytes }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_full_cache_that_keeps_missing_thrashes() {
        for (is_full, hits_per_miss, thrashes) in
            [(true, 1, true), (true, 9, false), (false, 0, false)]
        {
            let counter = HitCounter::new("cache.users_mib", 1 << 20);
            (0..30 * WINDOW).for_each(|n| counter.count(n % (hits_per_miss + 1) != 0, || is_full));
            assert_eq!(counter.has_warned.load(Relaxed), thrashes);
        }
    }
}
