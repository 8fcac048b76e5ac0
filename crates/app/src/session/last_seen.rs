use std::{
    collections::HashSet,
    hash::{BuildHasher, RandomState},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use userme_domain::Timestamp;
use userme_ports::{Clock, SessionStore, StoreError};

/// With few sessions each is written as often as it is flushed; with many, once in `LONGEST_ROUND`.
const WRITES_PER_SECOND: i64 = 100;
const LONGEST_ROUND: i64 = 300;
/// Past these, a session waits for one of its later requests.
const MAX_NOTED: usize = 200_000;
/// It bounds the writes of one second.
const MAX_PENDING: usize = 400;

/// Notes which sessions are in use, and writes that down later, off the request path.
pub struct LastSeen {
    sessions: Arc<dyn SessionStore>,
    clock: Arc<dyn Clock>,
    hasher: RandomState,
    round: Mutex<Round>,
}

#[derive(Default)]
struct Round {
    began: Timestamp,
    noted: HashSet<u64>,
    pending: Vec<String>,
}

impl LastSeen {
    pub fn new(sessions: Arc<dyn SessionStore>, clock: Arc<dyn Clock>) -> Self {
        Self { sessions, clock, hasher: RandomState::new(), round: Mutex::default() }
    }

    pub(crate) fn note(&self, session_id: &str) {
        let mut round = self.round();
        if round.pending.len() < MAX_PENDING
            && round.noted.len() < MAX_NOTED
            && round.noted.insert(self.hasher.hash_one(session_id))
        {
            round.pending.push(session_id.to_owned());
        }
    }

    /// Call it about once a second.
    pub async fn flush(&self) -> Result<(), StoreError> {
        let now = self.clock.now();
        let pending = {
            let mut round = self.round();
            let length = (round.noted.len() as i64 / WRITES_PER_SECOND).min(LONGEST_ROUND);
            if round.noted.is_empty() || (now - round.began).num_seconds().abs() >= length {
                (round.began, round.noted) = (now, HashSet::new());
            }
            std::mem::take(&mut round.pending)
        };
        if pending.is_empty() { Ok(()) } else { self.sessions.touch(pending, now).await }
    }

    fn round(&self) -> MutexGuard<'_, Round> {
        self.round.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
