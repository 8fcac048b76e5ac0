use std::sync::Arc;

use chrono::TimeDelta;
use userme_domain::Sub;
use userme_ports::{AuditLog, AuditRecord, Clock, StoreError};

use crate::{
    Page, UserError,
    page::{bad_cursor, check_limit},
};

/// Who changed which user, and when.
#[derive(Clone)]
pub struct AuditTrail {
    log: Arc<dyn AuditLog>,
    clock: Arc<dyn Clock>,
    retention: Option<TimeDelta>,
}

impl AuditTrail {
    /// Without a `retention`, entries are kept for ever.
    pub fn new(
        log: Arc<dyn AuditLog>,
        clock: Arc<dyn Clock>,
        retention: Option<TimeDelta>,
    ) -> Self {
        Self { log, clock, retention }
    }

    /// Newest first.
    pub async fn list(
        &self,
        sub: Option<Sub>,
        cursor: Option<&str>,
        limit: usize,
    ) -> Result<Page<AuditRecord>, UserError> {
        check_limit(limit)?;
        let before = cursor.map(|cursor| cursor.parse().map_err(|_| bad_cursor())).transpose()?;
        let records = self.log.entries(sub, before, limit + 1).await?;
        Ok(Page::cut(records, limit, |record| record.id.to_string()))
    }

    /// Removes the entries past their retention, and says how many.
    pub async fn prune(&self) -> Result<usize, StoreError> {
        match self.retention.and_then(|retention| self.clock.now().checked_sub_signed(retention)) {
            Some(cutoff) => self.log.prune(cutoff).await,
            None => Ok(0),
        }
    }
}
