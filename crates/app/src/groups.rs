use std::sync::Arc;

use userme_domain::Group;
use userme_ports::{GroupDirectory, StoreError};

use crate::{
    MAX_PAGE_SIZE, Page, UserError,
    page::{bad_cursor, check_limit},
};

/// The groups that have members. The default knows none.
#[derive(Clone, Default)]
pub struct Groups(Option<Arc<dyn GroupDirectory>>);

impl Groups {
    pub fn new(directory: Arc<dyn GroupDirectory>) -> Self {
        Self(Some(directory))
    }

    /// Each group's id and number of members, by id.
    pub async fn list(
        &self,
        cursor: Option<&str>,
        limit: usize,
    ) -> Result<Page<(String, u64)>, UserError> {
        check_limit(limit)?;
        let after = cursor.unwrap_or_default();
        let groups = match &self.0 {
            _ if after.contains('\0') => return Err(bad_cursor().into()),
            Some(directory) => directory.group_sizes(after, limit + 1).await?,
            None => Vec::new(),
        };
        Ok(Page::cut(groups, limit, |(id, _)| id.clone()))
    }

    /// The ids for a form to offer: the first [`MAX_PAGE_SIZE`].
    pub async fn suggestions(&self) -> Result<Vec<String>, StoreError> {
        match &self.0 {
            Some(directory) => directory.group_ids("", MAX_PAGE_SIZE).await,
            None => Ok(Vec::new()),
        }
    }

    /// Whether no one is in the group yet. `false` if the store cannot tell.
    pub async fn is_new(&self, group: &Group) -> Result<bool, StoreError> {
        let Some(directory) = &self.0 else { return Ok(false) };
        Ok(!directory.group_ids(&group.id, 1).await?.contains(&group.id))
    }
}
