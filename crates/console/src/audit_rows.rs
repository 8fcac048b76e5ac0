//! A page of the audit trail, with names.

use userme_app::{Page, UserError};
use userme_domain::Sub;
use userme_ports::AuditRecord;

use crate::{
    Console,
    names::{Names, id_in},
};

pub(crate) struct AuditRows {
    pub(crate) page: Page<AuditRecord>,
    pub(crate) names: Names,
}

impl AuditRows {
    pub(crate) async fn load(
        console: &Console,
        sub: Option<Sub>,
        after: Option<&str>,
        limit: usize,
    ) -> Result<Self, UserError> {
        let page = console.audit.list(sub, after, limit).await?;
        let entries = page.items.iter().map(|record| &record.entry);
        let ids =
            entries.flat_map(|entry| [entry.sub.as_str()].into_iter().chain(id_in(&entry.actor)));
        let names = Names::load(console, ids.collect()).await?;
        Ok(Self { page, names })
    }
}
