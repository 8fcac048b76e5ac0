use std::time::Duration;

use super::url::DatabaseUrl;

#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SqlOptions {
    pub url: DatabaseUrl,
    pub pool_size: u32,
    /// How long one operation may take, with its wait for a connection.
    pub timeout: Duration,
    /// Off for a PgBouncer that cannot carry named statements.
    pub prepared_statements: bool,
    /// Whether everything fails while the change log's triggers are missing, as during a restore.
    pub only_when_whole: bool,
}

impl SqlOptions {
    pub fn new(url: DatabaseUrl) -> Self {
        Self {
            url,
            pool_size: 8,
            timeout: Duration::from_secs(2),
            prepared_statements: true,
            only_when_whole: true,
        }
    }
}
