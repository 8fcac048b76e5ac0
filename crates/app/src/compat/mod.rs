//! Released names and signatures that have been replaced. Nothing in this workspace uses them.

#![allow(deprecated)]

mod methods;
mod split;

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
    pub use super::split::ByCode;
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
    pub use super::split::ProviderAccounts;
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
