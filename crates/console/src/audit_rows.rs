//! A page of the audit trail, with names. The trail itself holds only ids, so that it can outlive its users.

use std::collections::HashMap;

use userme_app::{Page, UserError};
use userme_domain::{Profile, Sub};
use userme_ports::AuditRecord;

use crate::Console;

pub(crate) struct AuditRows {
    pub(crate) page: Page<AuditRecord>,
    profiles: HashMap<String, Option<Profile>>,
}

impl AuditRows {
    pub(crate) async fn load(
        console: &Console,
        sub: Option<Sub>,
        after: Option<&str>,
        limit: usize,
    ) -> Result<Self, UserError> {
        let page = console.audit.list(sub, after, limit).await?;
        let mut profiles = HashMap::new();
        for AuditRecord { entry, .. } in &page.items {
            for id in [entry.sub.as_str()].into_iter().chain(id_in(&entry.actor)) {
                if !profiles.contains_key(id) {
                    let profile = match console.find.get(&Sub::from_stored(id.to_owned())).await {
                        Err(UserError::NotFound(_)) => None,
                        found => Some(found?.profile),
                    };
                    profiles.insert(id.to_owned(), profile);
                }
            }
        }
        Ok(Self { page, profiles })
    }

    /// The user's profile, or `None` if they have been deleted.
    pub(crate) fn user(&self, sub: &Sub) -> Option<&Profile> {
        self.profiles.get(sub.as_str())?.as_ref()
    }

    pub(crate) fn actor(&self, actor: &str) -> Option<&Profile> {
        self.profiles.get(id_in(actor)?)?.as_ref()
    }
}

fn id_in(actor: &str) -> Option<&str> {
    actor.strip_prefix("admin:").or(actor.strip_prefix("user:"))
}
