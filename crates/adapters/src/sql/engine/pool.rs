//! Runs queries off the async workers, with a deadline and a bounded queue.

use std::{sync::Arc, time::Duration};

use diesel::QueryResult;
use tokio::{
    sync::{OwnedSemaphorePermit, Semaphore},
    time::{Instant, timeout_at},
};
use userme_ports::{StoreError, WriteError};

use super::{
    connection::{Conn, Connector},
    dialect::scrub_deleted_rows,
    errors::{Fault, only_store, store_error},
    integrity::{incomplete, is_intact},
    standby::is_standby_error,
};

const MAX_WAITING: usize = 4096;
/// r2d2 backs off up to half of this between attempts, so it also bounds recovery.
const MAX_CONNECT_WAIT: Duration = Duration::from_secs(2);

pub(crate) struct Pooled {
    conn: Conn,
    dead: bool,
}

impl r2d2::ManageConnection for Connector {
    type Connection = Pooled;
    type Error = StoreError;

    fn connect(&self) -> Result<Pooled, StoreError> {
        self.open().map(|conn| Pooled { conn, dead: false })
    }

    fn is_valid(&self, pooled: &mut Pooled) -> Result<(), StoreError> {
        pooled.conn.execute("SELECT 1").map_err(store_error)
    }

    fn has_broken(&self, pooled: &mut Pooled) -> bool {
        pooled.dead || pooled.conn.is_in_transaction()
    }
}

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
    connections: r2d2::Pool<Connector>,
    queue: Arc<Semaphore>,
    slots: Arc<Semaphore>,
    /// Fewer than `slots`, so that writers stuck behind a lock cannot starve readers.
    write_slots: Arc<Semaphore>,
}

impl Pool {
    pub(crate) fn new(connector: Connector) -> Self {
        let size = connector.options.pool_size.max(1);
        let writers = if connector.options.url.is_sqlite() { 1 } else { (size / 2).max(1) };
        let connections = r2d2::Pool::builder()
            .max_size(size)
            .min_idle(Some(0))
            // A ping would double the round trips; `checkout` replaces a dead connection instead.
            .test_on_check_out(false)
            .connection_timeout(MAX_CONNECT_WAIT)
            .error_handler(Box::new(r2d2::NopErrorHandler))
            .build_unchecked(connector.clone());
        let semaphore = |permits: usize| Arc::new(Semaphore::new(permits));
        Self {
            connector,
            connections,
            queue: semaphore(MAX_WAITING),
            slots: semaphore(size as usize),
            write_slots: semaphore(writers as usize),
        }
    }

    pub(crate) fn stats(&self) -> PoolStats {
        let state = self.connections.state();
        PoolStats {
            size: self.connections.max_size(),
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
        self.schedule(None, move |pool, deadline| {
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
        self.schedule(Some(&self.write_slots), transaction).await?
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
        lane: Option<&Arc<Semaphore>>,
        work: impl FnOnce(&r2d2::Pool<Connector>, Instant) -> T + Send + 'static,
    ) -> Result<T, StoreError> {
        let _place = self
            .queue
            .try_acquire()
            .map_err(|_| StoreError::Unavailable("database: overloaded".into()))?;
        let deadline = Instant::now() + self.connector.options.timeout;
        let run = async {
            let lane = match lane {
                Some(lane) => Some(acquire(lane).await?),
                None => None,
            };
            let permits = (lane, acquire(&self.slots).await?);
            let connections = self.connections.clone();
            // The thread holds the permits, so a hung database ties up no more threads than slots.
            off_thread(move || {
                let _permits = permits;
                work(&connections, deadline)
            })
            .await
        };
        timeout_at(deadline, run).await.map_err(|_| timed_out())?
    }
}

/// Runs `first` on a connection, passing over those that are dead or lead to a standby.
fn checkout<T>(
    pool: &r2d2::Pool<Connector>,
    deadline: Instant,
    first: impl Fn(&mut Conn) -> QueryResult<T>,
) -> Result<(r2d2::PooledConnection<Connector>, T), StoreError> {
    loop {
        // Ending early lets r2d2's error, which says why it cannot connect, beat the deadline.
        let timeout = (deadline - Instant::now()).mul_f32(0.9);
        let mut pooled = pool
            .get_timeout(timeout)
            .map_err(|error| StoreError::Unavailable(format!("database: {error}")))?;
        match first(&mut pooled.conn) {
            Ok(value) => return Ok((pooled, value)),
            Err(error) => {
                pooled.dead = is_standby_error(&error) || !pooled.conn.is_alive();
                if !pooled.dead || Instant::now() >= deadline {
                    return Err(store_error(error));
                }
            }
        }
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
