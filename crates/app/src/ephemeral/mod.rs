//! Typed records that expire: codes, tokens that work once, and console sessions.

mod sealing;

use std::{marker::PhantomData, sync::Arc};

use chrono::TimeDelta;
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use userme_domain::hex_digest;
use userme_ports::{Clock, EphemeralStore, StoreError};

pub(crate) trait Record: Serialize + DeserializeOwned {
    /// Reads the form that schema 0016's release wrote, which may be in flight during an upgrade.
    fn from_legacy(_text: &str) -> Option<Self> {
        None
    }
}

/// A record that only says that something has happened, such as the use of a ticket.
impl Record for () {}

/// Where a record of type `R` is kept. It is a digest, so the store never sees a token.
#[derive(Serialize, Deserialize)]
#[serde(bound = "")]
pub(crate) struct Key<R> {
    digest: String,
    /// What the record is encrypted with. It cannot be derived from `digest`, nor give the token back.
    secret: String,
    #[serde(skip)]
    record: PhantomData<fn() -> R>,
}

impl<R> Key<R> {
    /// The first of `parts` names the kind of record.
    pub(crate) fn new(parts: &[&str]) -> Self {
        let secret = hex_digest(&[&["secret"], parts].concat());
        Self { secret, ..Self::of_digest(hex_digest(parts)) }
    }

    fn of_digest(digest: String) -> Self {
        Self { digest, secret: String::new(), record: PhantomData }
    }

    pub(crate) fn is_same(&self, other: &Self) -> bool {
        self.digest == other.digest
    }
}

/// A record can point to another.
impl<R> Record for Key<R> {
    fn from_legacy(text: &str) -> Option<Self> {
        Some(Self::of_digest(text.to_owned()))
    }
}

impl<R: Record> Key<R> {
    pub(crate) fn entry(&self, record: &R) -> Result<Entry, StoreError> {
        let sealed =
            serde_json::to_vec(record).ok().and_then(|json| sealing::seal(&self.secret, json));
        let sealed =
            sealed.ok_or_else(|| StoreError::Unexpected("a record could not be encoded".into()))?;
        Ok(Entry(self.digest.clone(), sealed))
    }

    fn decode(&self, text: &str) -> Option<R> {
        match sealing::is_sealed(text) {
            true => serde_json::from_slice(&sealing::open(&self.secret, text)?).ok(),
            false => serde_json::from_str(text).ok().or_else(|| R::from_legacy(text)),
        }
    }
}

/// A key and its record, ready to be stored.
pub(crate) struct Entry(String, String);

/// A record that has expired, or cannot be read, counts as absent.
#[derive(Clone)]
pub(crate) struct Ephemeral {
    store: Arc<dyn EphemeralStore>,
    clock: Arc<dyn Clock>,
}

impl Ephemeral {
    pub(crate) fn new(store: Arc<dyn EphemeralStore>, clock: Arc<dyn Clock>) -> Self {
        Self { store, clock }
    }

    pub(crate) async fn put<R: Record>(
        &self,
        key: &Key<R>,
        record: &R,
        lifetime: TimeDelta,
    ) -> Result<(), StoreError> {
        self.put_all(vec![key.entry(record)?], lifetime).await
    }

    /// Stores all of them or none.
    pub(crate) async fn put_all(
        &self,
        entries: Vec<Entry>,
        lifetime: TimeDelta,
    ) -> Result<(), StoreError> {
        let entries = entries.into_iter().map(|Entry(key, value)| (key, value)).collect();
        self.store.put(entries, self.clock.now() + lifetime).await
    }

    /// Of racing callers, exactly one gets `true`.
    pub(crate) async fn put_if_absent<R: Record>(
        &self,
        key: &Key<R>,
        record: &R,
        lifetime: TimeDelta,
    ) -> Result<bool, StoreError> {
        let Entry(key, value) = key.entry(record)?;
        let now = self.clock.now();
        self.store.claim(&key, &value, now, now + lifetime).await
    }

    pub(crate) async fn get<R: Record>(&self, key: &Key<R>) -> Result<Option<R>, StoreError> {
        let text = self.store.get(&key.digest, self.clock.now()).await?;
        Ok(text.and_then(|text| key.decode(&text)))
    }

    /// The record, for only the first `times` callers of this method.
    pub(crate) async fn get_at_most<R: Record>(
        &self,
        key: &Key<R>,
        times: i32,
    ) -> Result<Option<R>, StoreError> {
        let text = self.store.lend(&key.digest, times, self.clock.now()).await?;
        Ok(text.and_then(|text| key.decode(&text)))
    }

    /// Of racing callers, exactly one gets `true`.
    pub(crate) async fn remove<R>(&self, key: &Key<R>) -> Result<bool, StoreError> {
        self.store.take(&key.digest, self.clock.now()).await
    }
}
