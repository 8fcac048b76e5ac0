use std::sync::Arc;

use userme_domain::Invalid;
use userme_ports::{Clock, SignInProvider};

use super::client::ClientOptions;
use crate::tokens::IssuerOptions;

/// The keys that a `[[providers]]` block has for one kind alone.
pub(super) trait KindSettings {
    /// `issuer` is the `[[issuers]]` block that shares the provider's links, if there is one.
    fn provider(
        &self,
        client: ClientOptions,
        issuer: Option<IssuerOptions>,
        clock: Arc<dyn Clock>,
    ) -> Result<Arc<dyn SignInProvider>, Invalid>;

    /// Whether the issuer's subjects are this provider's user ids.
    fn has_subjects_of(&self, _issuer: &IssuerOptions) -> bool {
        false
    }

    fn allows_public_client(&self) -> bool {
        false
    }

    /// Whether requests may give the client id as `provider_id`.
    fn is_named_by_client_id(&self) -> bool {
        false
    }

    /// Whether its users are the members of the company that the client id names.
    fn is_company_directory(&self) -> bool {
        false
    }

    /// What the `User-Agent` of the provider's own app contains, if the app has a page of its own.
    fn app_user_agent(&self) -> Option<&'static str> {
        None
    }
}
