use std::sync::Arc;

use chrono::TimeDelta;
use userme_domain::{Action, Actor, AuditEntry, Sub};
use userme_ports::{AuditLog, AuditRecord, AuditWriter, Clock, StoreError};

use crate::{
    Page, UserError,
    page::{bad_cursor, check_limit},
};

/// Who changed which user, and when.
#[derive(Clone)]
pub struct AuditTrail {
    log: Arc<dyn AuditLog>,
    writer: Option<Arc<dyn AuditWriter>>,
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
        Self { log, writer: None, clock, retention }
    }

    /// Lets it record what changes no user. Without this, that is only logged.
    pub fn with_writer(self, writer: Arc<dyn AuditWriter>) -> Self {
        Self { writer: Some(writer), ..self }
    }

    /// Call it before the first user is written out, so that an export that is cut short is on record too.
    pub async fn record_export(
        &self,
        actor: &Actor,
        with_password_hashes: bool,
    ) -> Result<(), StoreError> {
        let fields = Vec::from_iter(with_password_hashes.then(|| "password".to_owned()));
        self.append(AuditEntry::without_user(self.clock.now(), actor, Action::Export, fields)).await
    }

    /// Records something that was done for a user without changing them.
    pub(crate) async fn record(
        &self,
        actor: &Actor,
        action: Action,
        sub: &Sub,
    ) -> Result<(), StoreError> {
        self.append(AuditEntry::new(self.clock.now(), actor, action, sub)).await
    }

    async fn append(&self, entry: AuditEntry) -> Result<(), StoreError> {
        match &self.writer {
            Some(writer) => writer.append(&entry).await,
            None => {
                tracing::info!(actor = entry.actor, action = entry.action, sub = %entry.sub, "audit");
                Ok(())
            }
        }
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
