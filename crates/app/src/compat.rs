//! Released names that have been replaced. Nothing in this workspace uses them.

#![allow(deprecated)]

use std::sync::Arc;

use userme_domain::Password;
use userme_ports::{CachedProfile, ProfileCache, Render};

use crate::{
    Admit, AuthError, Caller, LoginCheck, LoginError, Origin, RequestContext,
    authn::{OAuthSignIn, OtpSignIn},
    oauth::OAuthFlow,
    registration::{LinkIdentity, NewAccount, ResetPassword, SignUp},
    session::Grant,
    verification::{Codes, VerificationInput},
};

pub(crate) mod account {
    pub use crate::{
        Origin,
        authn::{CONSOLE_LINK_LIFETIME, ConsoleAccess},
        session::{Devices, Grant, Grants, LastSeen, Refresh, SessionPolicy},
    };

    #[deprecated(note = "renamed to `authn::PasswordSignIn`")]
    pub type SignIn = crate::authn::PasswordSignIn;
}

pub mod sign_up {
    pub use super::ByCode;
    pub use crate::{
        AuthError as SignUpError,
        authn::{AnonymousSignIn, TicketSignIn},
        registration::{Contacts, NewAccount},
        verification::{CODE_LIFETIME, CodePolicy, CodeRequest, Codes},
    };

    #[deprecated(note = "renamed to `verification::VerificationInput`")]
    pub type Claim = crate::verification::VerificationInput;

    #[deprecated(note = "renamed to `authn::Dependencies`")]
    pub type Door = crate::authn::Dependencies;

    #[deprecated(note = "renamed to `verification::Verifications`")]
    pub type Proofs = crate::verification::Verifications;

    #[deprecated(note = "renamed to `RequestContext`")]
    pub type Visit = crate::RequestContext;
}

pub mod third_party {
    pub use super::ProviderAccounts;
    pub use crate::oauth::PROVIDER_TOKEN_LIFETIME;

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

#[deprecated(note = "split into `OtpSignIn`, `SignUp` and `ResetPassword`")]
pub struct ByCode(OtpSignIn, SignUp, ResetPassword);

impl ByCode {
    pub fn new(codes: Codes) -> Self {
        Self(OtpSignIn::new(&codes), SignUp::new(&codes), ResetPassword::new(&codes))
    }

    pub async fn enter(
        &self,
        input: &VerificationInput,
        new: NewAccount,
        context: &RequestContext,
    ) -> Result<Grant, AuthError> {
        self.0.run(input, new, context).await
    }

    pub async fn username_is_taken(&self, name: &str, origin: &Origin) -> Result<bool, AuthError> {
        self.1.username_is_taken(name, origin).await
    }

    pub async fn reset(
        &self,
        input: &VerificationInput,
        password: &Password,
    ) -> Result<(), AuthError> {
        self.2.run(input, password).await
    }
}

#[deprecated(note = "split into `OAuthSignIn` and `LinkIdentity`")]
pub struct ProviderAccounts(OAuthSignIn, LinkIdentity);

impl ProviderAccounts {
    pub fn new(flow: OAuthFlow) -> Self {
        Self(OAuthSignIn::new(&flow), LinkIdentity::new(&flow))
    }

    pub async fn sign_in(
        &self,
        token: &str,
        may_create: bool,
        context: &RequestContext,
    ) -> Result<Grant, AuthError> {
        self.0.run(token, may_create, context).await
    }

    pub async fn as_device(
        &self,
        token: &str,
        context: &mut RequestContext,
    ) -> Result<(), AuthError> {
        self.0.use_as_device(token, context).await
    }

    pub async fn link(
        &self,
        caller: &Caller,
        token: &str,
        context: &RequestContext,
    ) -> Result<(), AuthError> {
        self.1.link(caller, token, &context.origin).await
    }

    pub async fn link_to_new_session(
        &self,
        grant: &Grant,
        token: &str,
        context: &RequestContext,
    ) -> Result<(), AuthError> {
        self.1.link_to_new_session(grant, token, &context.origin).await
    }

    pub async fn check_unlinked(
        &self,
        token: &str,
        context: &RequestContext,
    ) -> Result<(), AuthError> {
        self.1.check_unlinked(token, &context.origin).await
    }
}
