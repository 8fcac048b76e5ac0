//! Released names that have been replaced. Nothing in this workspace uses them.

use std::sync::Arc;

use userme_ports::{CachedProfile, ProfileCache, Render};

use crate::{Admit, LoginCheck, LoginError};

impl LoginCheck {
    #[doc(hidden)]
    #[deprecated(note = "renamed to `with_profile_cache`")]
    pub fn with_cards(self, cache: Arc<dyn ProfileCache>) -> Self {
        self.with_profile_cache(cache)
    }

    #[doc(hidden)]
    #[deprecated(note = "renamed to `profile`")]
    pub async fn card(
        &self,
        admit: Admit,
        token: &str,
        client_id: Option<&str>,
        render: Render,
    ) -> Result<Arc<CachedProfile>, LoginError> {
        self.profile(admit, token, client_id, render).await
    }
}
