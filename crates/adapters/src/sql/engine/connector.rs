use std::sync::Arc;

use diesel::{connection::CacheSize, prelude::*};
use userme_ports::StoreError;

use super::{connection::Conn, options::SqlOptions, primary::Cluster, url::Target};

#[derive(Clone)]
enum Engine {
    Postgres(Arc<Cluster>),
    Sqlite(String),
}

/// Opens connections. The URL's scheme alone picks the engine.
#[derive(Clone)]
pub(crate) struct Connector {
    pub(crate) options: Arc<SqlOptions>,
    engine: Engine,
}

impl Connector {
    pub(crate) fn new(options: SqlOptions) -> Self {
        // Keeps OpenSSL from freeing itself at exit under a thread that is still connecting.
        openssl_sys::init();
        let engine = match &options.url.0 {
            Target::Postgres { conninfo, .. } => Engine::Postgres(Arc::new(Cluster::new(conninfo))),
            Target::Sqlite(path) => Engine::Sqlite(path.to_string_lossy().into_owned()),
        };
        Self { options: Arc::new(options), engine }
    }

    /// A connector to the same database, which follows the same primary.
    pub(crate) fn with_options(&self, options: SqlOptions) -> Self {
        Self { options: Arc::new(options), engine: self.engine.clone() }
    }

    /// It grows when a new connection finds another primary than the last one did.
    pub(crate) fn generation(&self) -> u64 {
        match &self.engine {
            Engine::Postgres(cluster) => cluster.generation(),
            Engine::Sqlite(_) => 0,
        }
    }

    pub(crate) fn open(&self) -> Result<Conn, StoreError> {
        let opened = match &self.engine {
            Engine::Postgres(cluster) => self.open_postgres(cluster),
            Engine::Sqlite(path) => self.open_sqlite(path).map_err(|error| error.to_string()),
        };
        opened.map_err(|cause| {
            StoreError::Unavailable(format!("cannot open {}: {}", self.options.url, cause.trim()))
        })
    }

    fn open_postgres(&self, cluster: &Cluster) -> Result<Conn, String> {
        let mut connection = cluster.connect()?;
        if !self.options.prepared_statements {
            connection.set_prepared_statement_cache_size(CacheSize::Disabled);
        }
        Ok(Conn::Postgres(connection))
    }

    fn open_sqlite(&self, path: &str) -> ConnectionResult<Conn> {
        // `mode=rw`: a file that has gone missing is an outage, not a new empty database.
        let escaped = path.replace('%', "%25").replace('#', "%23").replace('?', "%3F");
        let mut conn =
            Conn::Sqlite(SqliteConnection::establish(&format!("file:{escaped}?mode=rw"))?);
        let timeout = self.options.timeout.as_millis();
        conn.execute(&format!(
            "PRAGMA busy_timeout = {timeout}; PRAGMA foreign_keys = ON; PRAGMA synchronous = FULL;
             PRAGMA secure_delete = ON; PRAGMA cache_size = -512; PRAGMA journal_size_limit = 16777216"
        ))
        .map_err(ConnectionError::CouldntSetupConfiguration)?;
        Ok(conn)
    }
}
