//! Runs queries off the async workers, with a deadline and a bounded queue.

use std::{sync::Arc, thread};

use diesel::QueryResult;
use parking_lot::Mutex;
use tokio::{
    sync::{OwnedSemaphorePermit, Semaphore},
    time::{Instant, timeout_at},
};
use userme_ports::{StoreError, WriteError};

use super::{
    connection::Conn,
    connector::Connector,
    dialect::scrub_deleted_rows,
    errors::{Fault, only_store},
    generation::{Generation, checkout},
    integrity::{incomplete, is_intact},
};

const MAX_WAITING: usize = 4096;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct PoolStats {
    pub size: u32,
    pub open: u32,
    pub busy: u32,
    /// Operations that are running or waiting for a connection.
    pub pending: usize,
}

#[derive(Clone)]
pub(crate) struct Pool {
    pub(crate) connector: Connector,
    generation: Arc<Mutex<Arc<Generation>>>,
    queue: Arc<Semaphore>,
    /// One permit, held during a search for a new primary.
    search: Arc<Semaphore>,
}

enum Access {
    Read,
    Write,
}

impl Pool {
    pub(crate) fn new(connector: Connector) -> Self {
        Self {
            generation: Arc::new(Mutex::new(Arc::new(Generation::new(&connector)))),
            connector,
            queue: Arc::new(Semaphore::new(MAX_WAITING)),
            search: Arc::new(Semaphore::new(1)),
        }
    }

    fn current(&self) -> Arc<Generation> {
        let mut generation = self.generation.lock();
        if generation.number != self.connector.generation() {
            *generation = Arc::new(Generation::new(&self.connector));
        }
        generation.clone()
    }

    pub(crate) fn stats(&self) -> PoolStats {
        let connections = &self.current().connections;
        let state = connections.state();
        PoolStats {
            size: connections.max_size(),
            open: state.connections,
            busy: state.connections - state.idle_connections,
            pending: MAX_WAITING - self.queue.available_permits(),
        }
    }

    /// Reads from the primary. `query` may run more than once.
    pub(crate) async fn read<T: Send + 'static>(
        &self,
        query: impl Fn(&mut Conn) -> QueryResult<T> + Send + 'static,
    ) -> Result<T, StoreError> {
        let is_usable = self.guard();
        let guarded = move |conn: &mut Conn| is_usable(conn)?.then(|| query(conn)).transpose();
        self.run(move |conn| conn.read(&guarded)).await?.ok_or_else(incomplete)
    }

    /// A [`Self::read`] without a transaction, which saves the login check two round trips.
    /// Each statement of `query` must have `OnPrimary` or `on_primary!` as a filter.
    pub(crate) async fn read_filtered_on_primary<T: Send + 'static>(
        &self,
        query: impl Fn(&mut Conn) -> QueryResult<T> + Send + 'static,
    ) -> Result<T, StoreError> {
        let is_usable = self.guard();
        let guarded = move |conn: &mut Conn| is_usable(conn)?.then(|| query(conn)).transpose();
        self.run(guarded).await?.ok_or_else(incomplete)
    }

    /// A [`Self::read`] of one row. A row that is found counts even during a restore.
    pub(crate) async fn find<T: Send + 'static>(
        &self,
        query: impl Fn(&mut Conn) -> QueryResult<Option<T>> + Clone + Send + 'static,
    ) -> Result<Option<T>, StoreError> {
        let unguarded = query.clone();
        match self.run(move |conn| conn.read(&unguarded)).await? {
            None => self.read(query).await,
            found => Ok(found),
        }
    }

    async fn run<T: Send + 'static>(
        &self,
        query: impl Fn(&mut Conn) -> QueryResult<T> + Send + 'static,
    ) -> Result<T, StoreError> {
        self.schedule(Access::Read, move |pool, deadline| {
            checkout(pool, deadline, &query).map(|(_, value)| value)
        })
        .await?
    }

    fn guard(&self) -> fn(&mut Conn) -> QueryResult<bool> {
        if self.connector.options.only_when_whole { is_intact } else { |_| Ok(true) }
    }

    /// Runs `work` in a transaction.
    pub(crate) async fn write<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Conn) -> Result<T, Fault> + Send + 'static,
    ) -> Result<T, WriteError> {
        let is_usable = self.guard();
        let work = move |conn: &mut Conn| match is_usable(conn)? {
            true => work(conn),
            false => Err(Fault::Incomplete),
        };
        let transaction = move |pool: &r2d2::Pool<Connector>, deadline: Instant| {
            let (mut pooled, ()) =
                checkout(pool, deadline, |conn| conn.begin(deadline - Instant::now()))?;
            let outcome = match work(&mut pooled.conn) {
                // The caller has been told that it failed, so it must not happen after all.
                Ok(_) if Instant::now() >= deadline => Err(timed_out().into()),
                Ok(value) => {
                    pooled.conn.commit().map(|()| value).map_err(|error| Fault::from(error).into())
                }
                Err(fault) => Err(fault.into()),
            };
            pooled.dead = outcome.is_err() && pooled.conn.rollback().is_err();
            outcome
        };
        self.schedule(Access::Write, transaction).await?
    }

    /// A [`Self::write`] that can neither hit a unique key nor find its row changed.
    pub(crate) async fn store<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Conn) -> QueryResult<T> + Send + 'static,
    ) -> Result<T, StoreError> {
        self.write(move |conn| Ok(work(conn)?)).await.map_err(only_store)
    }

    pub(crate) async fn scrub(&self) -> Result<(), StoreError> {
        let timeout = self.connector.options.timeout;
        self.run(move |conn| scrub_deleted_rows(conn, timeout)).await
    }

    /// Repeats a write that removes a few rows at a time until none are left, and counts them.
    pub(crate) async fn drain(
        &self,
        remove: impl Fn(&mut Conn) -> QueryResult<usize> + Clone + Send + 'static,
    ) -> Result<usize, StoreError> {
        let mut total = 0;
        loop {
            match self.store(remove.clone()).await? {
                0 => return Ok(total),
                removed => total += removed,
            }
        }
    }

    async fn schedule<T: Send + 'static>(
        &self,
        access: Access,
        work: impl FnOnce(&r2d2::Pool<Connector>, Instant) -> T + Send + 'static,
    ) -> Result<T, StoreError> {
        let _place = self
            .queue
            .try_acquire()
            .map_err(|_| StoreError::Unavailable("database: overloaded".into()))?;
        let deadline = Instant::now() + self.connector.options.timeout;
        let run = async {
            let generation = self.current();
            let write_permit = match access {
                Access::Write => Some(acquire(&generation.write_slots).await?),
                Access::Read => None,
            };
            let permits = (write_permit, acquire(&generation.slots).await?);
            // The thread holds the permits, so a hung database ties up no more threads than slots.
            off_thread(move || {
                let _permits = permits;
                work(&generation.connections, deadline)
            })
            .await
        };
        timeout_at(deadline, run).await.map_err(|_| {
            self.search_for_primary();
            timed_out()
        })?
    }

    /// A frozen primary breaks no connection, so only a new one can show that another has taken over.
    fn search_for_primary(&self) {
        if self.connector.options.url.is_sqlite() {
            return;
        }
        let Ok(permit) = self.search.clone().try_acquire_owned() else { return };
        let connector = self.connector.clone();
        // If there is no thread to be had, the next timeout tries again.
        let _ = thread::Builder::new().spawn(move || {
            drop(connector.open());
            drop(permit);
        });
    }
}

async fn acquire(semaphore: &Arc<Semaphore>) -> Result<OwnedSemaphorePermit, StoreError> {
    semaphore
        .clone()
        .acquire_owned()
        .await
        .map_err(|error| StoreError::Unexpected(error.to_string()))
}

pub(crate) async fn off_thread<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, StoreError> {
    tokio::task::spawn_blocking(work)
        .await
        .map_err(|error| StoreError::Unavailable(format!("database: {error}")))
}

fn timed_out() -> StoreError {
    StoreError::Unavailable("database: no answer in time".into())
}
