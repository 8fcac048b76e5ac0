mod matching;
mod plan;
mod preview;
mod report;
mod secrets;
mod seen;
mod twins;
mod unmatched;

use std::sync::Arc;

use userme_domain::{Actor, Invalid, Location, Region, RowContent};
use userme_ports::{Clock, FormerHolders, SecretSealer, StoreError, UserImporter, WriteError};

use self::plan::Planner;
pub use self::{
    preview::{ImportEffect, PreviewedUser},
    report::{ImportMode, ImportOptions, ImportReport, ImportSummary},
};

use crate::{FindUsers, UserError, edit_users::check_authority_of};

const BATCH_ROWS: usize = 1000;

/// Nothing was stored.
#[derive(Debug, thiserror::Error)]
pub enum ImportError<E> {
    #[error(transparent)]
    Source(E),
    #[error("a concurrent edit got in the way ({0}); import again")]
    Conflict(WriteError),
    #[error(transparent)]
    Store(#[from] StoreError),
}

/// Brings in a stream of rows in one transaction, holding one batch of them at a time.
pub struct ImportUsers {
    importer: Arc<dyn UserImporter>,
    clock: Arc<dyn Clock>,
    region: Region,
    former_holders: Option<Arc<dyn FormerHolders>>,
    find: Option<FindUsers>,
    sealer: Option<Arc<dyn SecretSealer>>,
}

impl ImportUsers {
    pub fn new(importer: Arc<dyn UserImporter>, clock: Arc<dyn Clock>, region: Region) -> Self {
        Self { importer, clock, region, former_holders: None, find: None, sealer: None }
    }

    /// Lets it check an administrator's authority at the commit, and know who was deleted or renamed here.
    pub fn finding_users(self, find: FindUsers) -> Self {
        Self { former_holders: find.former_holders(), find: Some(find), ..self }
    }

    /// Lets it bring in second factors.
    pub fn with_factors(self, sealer: Arc<dyn SecretSealer>) -> Self {
        Self { sealer: Some(sealer), ..self }
    }

    /// A file's reader asks, so as to warn of the factors that are left out.
    pub fn takes_factors(&self) -> bool {
        self.sealer.is_some()
    }

    /// [`Self::run_with`], with only its summary.
    pub async fn run<E>(
        &self,
        actor: &Actor,
        rows: impl Iterator<Item = Result<(Location, RowContent), E>>,
        mode: ImportMode,
        reject: impl FnMut(Location, &Invalid),
    ) -> Result<ImportSummary, ImportError<E>> {
        Ok(self.run_with(actor, rows, mode.into(), reject).await?.summary)
    }

    /// `reject` hears of every fault, and of every row that `update_only` skips, in the order of the rows.
    pub async fn run_with<E>(
        &self,
        actor: &Actor,
        mut rows: impl Iterator<Item = Result<(Location, RowContent), E>>,
        options: ImportOptions,
        mut reject: impl FnMut(Location, &Invalid),
    ) -> Result<ImportReport, ImportError<E>> {
        let mode = options.mode;
        let mut transaction = match mode.dry_run {
            true => self.importer.begin_dry_run().await?,
            false => self.importer.begin().await?,
        };
        let mut planner = Planner::new(
            actor,
            self.former_holders.as_deref(),
            self.region,
            self.clock.now(),
            options,
        );
        loop {
            let mut batch: Vec<_> = rows
                .by_ref()
                .take(BATCH_ROWS)
                .collect::<Result<_, E>>()
                .map_err(ImportError::Source)?;
            if batch.is_empty() {
                break;
            }
            let now = self.clock.now();
            for (_, content) in &mut batch {
                secrets::seal(content, self.sealer.as_deref(), now).await?;
            }
            // Good rows are written even after a bad one, so that later clashes are found too.
            let changes = planner.plan(&mut *transaction, batch, &mut reject).await?;
            transaction.write(changes).await.map_err(|error| match error {
                WriteError::Store(error) => ImportError::Store(error),
                conflict => ImportError::Conflict(conflict),
            })?;
        }
        let mut report = planner.finish();
        if !mode.dry_run && (report.summary.invalid == 0 || mode.skip_invalid) {
            if let Some(find) = &self.find {
                check_authority_of(actor, find).await.map_err(|error| match error {
                    UserError::Store(error) => ImportError::Store(error),
                    _ => ImportError::Conflict(WriteError::Stale),
                })?;
            }
            transaction.commit().await?;
            report.summary.committed = true;
        }
        Ok(report)
    }
}
