//! Released names that have been replaced. Nothing in this workspace uses them.

use std::sync::Arc;

use userme_ports::{CachedProfile, ProfileCache, Render};

use crate::{Admit, LoginCheck, LoginError};

pub(crate) mod account {
    pub use crate::{
        authn::{CONSOLE_LINK_LIFETIME, ConsoleAccess},
        session::{Devices, Grant, Grants, LastSeen, Refresh, SessionPolicy},
    };

    #[deprecated(note = "renamed to `authn::PasswordSignIn`")]
    pub type SignIn = crate::authn::PasswordSignIn;
}

pub mod sign_up {
    pub use crate::{
        authn::{AnonymousSignIn, AuthError as SignUpError, ByCode, NewAccount, TicketSignIn},
        registration::Contacts,
        verification::{CODE_LIFETIME, CodePolicy, CodeRequest, Codes},
    };

    #[deprecated(note = "renamed to `verification::VerificationInput`")]
    pub type Claim = crate::verification::VerificationInput;

    #[deprecated(note = "renamed to `authn::Dependencies`")]
    pub type Door = crate::authn::Dependencies;

    #[deprecated(note = "renamed to `verification::Verifications`")]
    pub type Proofs = crate::verification::Verifications;

    #[deprecated(note = "renamed to `authn::RequestContext`")]
    pub type Visit = crate::authn::RequestContext;
}

pub mod third_party {
    pub use crate::{authn::ProviderAccounts, oauth::PROVIDER_TOKEN_LIFETIME};

    #[deprecated(note = "renamed to `oauth::RegisteredProvider`")]
    pub type Offered = crate::oauth::RegisteredProvider;

    #[deprecated(note = "renamed to `oauth::OAuthCallback`")]
    pub type Returned = crate::oauth::OAuthCallback;

    #[deprecated(note = "renamed to `oauth::OAuthPolicy`")]
    pub type TripPolicy = crate::oauth::OAuthPolicy;

    #[deprecated(note = "renamed to `oauth::OAuthFlow`")]
    pub type Trips = crate::oauth::OAuthFlow;
}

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
