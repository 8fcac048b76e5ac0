//! Imports users in one transaction, with as few locks as the engine allows.

mod copy;
mod direct;
mod late_emails;
mod look_up;
mod merge;
mod pending;
mod scratch;
mod staged;
mod used_keys;

use std::path::Path;

use async_trait::async_trait;
use diesel::prelude::*;
use tokio::task::{JoinHandle, spawn_blocking};
use userme_domain::{Sub, UniqueKey, User};
use userme_ports::{ImportTransaction, StoreError, UserChange, UserImporter, WriteError};

use self::{
    direct::Direct,
    late_emails::LateEmails,
    pending::{Pending, Wanted},
    staged::Staged,
    used_keys::UsedKeys,
};
use crate::sql::{
    engine::{
        connector::Connector,
        errors::{Fault, store_error},
        pool::off_thread,
        url::Target,
    },
    store::SqlStore,
};

#[async_trait]
impl UserImporter for SqlStore {
    async fn begin(&self) -> Result<Box<dyn ImportTransaction>, StoreError> {
        let connector = self.pool.connector.clone();
        off_thread(move || SqlImport::begin(&connector, false)).await?
    }

    async fn begin_dry_run(&self) -> Result<Box<dyn ImportTransaction>, StoreError> {
        let connector = self.pool.connector.clone();
        off_thread(move || SqlImport::begin(&connector, true)).await?
    }
}

/// A write goes on while the next batch is planned, so its error comes from the call after it.
struct SqlImport {
    /// The last step, which hands the changes on. `None` once the transaction has ended or failed.
    step: Option<JoinHandle<Result<Box<dyn Pending>, Fault>>>,
    stored: UsedKeys,
    written: UsedKeys,
    late: LateEmails,
}

fn failure(fault: Fault) -> StoreError {
    match fault.into() {
        WriteError::Store(error) => error,
        conflict => StoreError::Unavailable(format!(
            "a concurrent edit got in the way ({conflict}); import again"
        )),
    }
}

impl SqlImport {
    fn begin(
        connector: &Connector,
        dry_run: bool,
    ) -> Result<Box<dyn ImportTransaction>, StoreError> {
        // Its own connection: closing it is the rollback, and its settings stay out of the pool.
        let mut conn = connector.open()?;
        let stored = conn.read(UsedKeys::read).map_err(store_error)?;
        let is_small = stored.is_known();
        let folder = match &connector.options.url.0 {
            Target::Sqlite(path) => path.parent().map(Path::to_owned),
            Target::Postgres { .. } => dry_run.then(std::env::temp_dir),
        };
        let pending: Box<dyn Pending> = match folder {
            Some(folder) => Box::new(Staged::begin(conn, folder, is_small).map_err(store_error)?),
            None => Box::new(
                Direct::begin(conn, connector.options.timeout, is_small).map_err(store_error)?,
            ),
        };
        let step = Some(spawn_blocking(|| Ok(pending)));
        Ok(Box::new(Self { step, stored, written: UsedKeys::none(), late: LateEmails::default() }))
    }

    async fn idle(&mut self) -> Result<Box<dyn Pending>, StoreError> {
        let step = self
            .step
            .take()
            .ok_or_else(|| StoreError::Unexpected("the import has ended".into()))?;
        step.await.map_err(|error| StoreError::Unexpected(error.to_string()))?.map_err(failure)
    }

    async fn look_up<K: Clone + Send + 'static, T: Send + 'static>(
        &mut self,
        mut keys: Vec<K>,
        may_hold: fn(&UsedKeys, &K) -> bool,
        query: fn(&mut dyn Pending, Wanted<K>) -> QueryResult<Vec<T>>,
    ) -> Result<Vec<T>, StoreError> {
        let written: Vec<K> =
            keys.iter().filter(|key| may_hold(&self.written, key)).cloned().collect();
        keys.retain(|key| may_hold(&self.stored, key));
        if keys.is_empty() && written.is_empty() {
            return Ok(Vec::new());
        }
        let mut pending = self.idle().await?;
        let read = move || (query(&mut *pending, Wanted { stored: keys, written }), pending);
        let (found, pending) = off_thread(read).await?;
        let found = found.map_err(store_error)?;
        self.step = Some(spawn_blocking(|| Ok(pending)));
        Ok(found)
    }
}

#[async_trait]
impl ImportTransaction for SqlImport {
    async fn find(&mut self, subs: Vec<Sub>) -> Result<Vec<User>, StoreError> {
        let may_hold = |used: &UsedKeys, sub: &Sub| used.may_hold("sub", sub.as_str());
        let mut found = self.look_up(subs, may_hold, |pending, subs| pending.find(subs)).await?;
        found.iter_mut().for_each(|user| self.late.give_back(user));
        Ok(found)
    }

    async fn holders(&mut self, keys: Vec<UniqueKey>) -> Result<Vec<(UniqueKey, Sub)>, StoreError> {
        let may_hold = |used: &UsedKeys, key: &UniqueKey| used.may_hold(key.field(), key.value());
        let mut found = self.late.holders(&keys);
        found.extend(self.look_up(keys, may_hold, |pending, keys| pending.holders(keys)).await?);
        Ok(found)
    }

    async fn write(&mut self, mut changes: Vec<UserChange>) -> Result<(), WriteError> {
        self.late.take_from(&mut changes);
        changes.iter().for_each(|change| self.written.add_user(&change.after));
        let mut pending = self.idle().await?;
        self.step = Some(spawn_blocking(move || pending.write(changes).map(|()| pending)));
        Ok(())
    }

    async fn commit(&mut self) -> Result<(), StoreError> {
        // The commit needs the memory.
        self.written = UsedKeys::unknown();
        let pending = self.idle().await?;
        let late = std::mem::take(&mut self.late);
        off_thread(move || pending.commit(&late)).await?.map_err(failure)
    }
}
