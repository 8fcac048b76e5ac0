//! The connections to one primary, and the permits to use them.
//!
//! A primary that freezes keeps its queries waiting, with their permits, for as long as it likes.
//! So a new primary gets a new set of both.

use std::{sync::Arc, time::Duration};

use diesel::QueryResult;
use tokio::{sync::Semaphore, time::Instant};
use userme_ports::StoreError;

use super::{
    connection::Conn, connector::Connector, errors::store_error, standby::is_standby_error,
};

/// r2d2 waits up to half of this between attempts to connect, so it bounds recovery.
const MAX_CONNECT_WAIT: Duration = Duration::from_millis(500);

pub(crate) struct Pooled {
    pub(super) conn: Conn,
    pub(super) dead: bool,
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

pub(super) struct Generation {
    pub(super) number: u64,
    pub(super) connections: r2d2::Pool<Connector>,
    pub(super) slots: Arc<Semaphore>,
    /// Fewer than `slots`, so that writers stuck behind a lock cannot starve readers.
    pub(super) write_slots: Arc<Semaphore>,
}

impl Generation {
    pub(super) fn new(connector: &Connector) -> Self {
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
        Self {
            number: connector.generation(),
            connections,
            slots: Arc::new(Semaphore::new(size as usize)),
            write_slots: Arc::new(Semaphore::new(writers as usize)),
        }
    }
}

/// Runs `first` on a connection, passing over those that are dead or lead to a standby.
pub(super) fn checkout<T>(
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
