use std::sync::Arc;

use ipnet::IpNet;
use userme_app::{
    AuditTrail, AuthError, EditUsers, FindUsers, Groups, History, IssueToken, LoginCheck,
    SearchUsers, ServiceKeys,
    account::{OwnProfile, Passwords},
    authn::{AnonymousSignIn, OAuthSignIn, OtpSignIn, PasswordSignIn, SecondStep, TicketSignIn},
    mfa::{OwnFactors, ResetFactors},
    oauth::OAuthFlow,
    oidc::{AppTokens, OpenIdProvider},
    protected_apps::{CookieCheck, EnterApp},
    registration::{Contacts, LinkIdentity, ResetPassword, SignUp},
    session::{Devices, Refresh},
    support::Support,
    verification::Codes,
};
use userme_domain::Region;
use userme_ports::HealthCheck;

use crate::error::ApiError;

/// The use cases that the routes call.
#[non_exhaustive]
pub struct Services {
    pub login: LoginCheck,
    pub find: FindUsers,
    /// `None` if the store cannot search.
    pub search: Option<SearchUsers>,
    pub groups: Groups,
    /// `None` switches its routes off.
    pub support: Option<Support>,
    pub edit: EditUsers,
    pub audit: AuditTrail,
    pub history: History,
    /// `None` if the store keeps none.
    pub service_keys: Option<ServiceKeys>,
    pub accounts: Accounts,
    pub reset_factors: ResetFactors,
    pub health: Arc<dyn HealthCheck>,
    /// `None` switches the built-in issuer's routes off.
    pub issuer: Option<Issuer>,
    /// For phone numbers without a country code.
    pub region: Region,
    /// The only peers whose `X-Forwarded-For` counts.
    pub trusted_proxies: Vec<IpNet>,
    /// `None` switches forward auth by cookie off.
    pub protected_apps: Option<ProtectedApps>,
}

/// Forward auth by cookie.
#[non_exhaustive]
pub struct ProtectedApps {
    pub check: CookieCheck,
    pub enter: EnterApp,
    /// The origin of the sign-in pages.
    pub pages_origin: String,
}

impl ProtectedApps {
    pub fn new(login: &LoginCheck, enter: EnterApp, pages_origin: String) -> Self {
        Self { check: CookieCheck::new(login, enter.apps()), enter, pages_origin }
    }
}

#[non_exhaustive]
pub struct Accounts {
    pub profile: OwnProfile,
    pub passwords: Passwords,
    pub devices: Devices,
}

/// The built-in issuer.
#[non_exhaustive]
pub struct Issuer {
    /// Its `iss`.
    pub url: String,
    pub tokens: IssueToken,
    pub sign_in: PasswordSignIn,
    pub refresh: Refresh,
    /// Each of these is `None` while it is switched off.
    pub codes: Option<CodeFlows>,
    pub anonymous: Option<AnonymousSignIn>,
    pub tickets: Option<TicketSignIn>,
    pub third_parties: Option<ThirdParties>,
    pub openid: Option<OpenIdProvider>,
    pub enter_app: Option<EnterApp>,
    /// These two are `None` only on a store that keeps no second factors.
    pub second_step: Option<SecondStep>,
    pub factors: Option<OwnFactors>,
}

/// The authorization request, and what its `provider_token` opens.
#[non_exhaustive]
#[allow(deprecated, reason = "it keeps its released fields")]
pub struct ThirdParties {
    pub flow: OAuthFlow,
    pub sign_in: OAuthSignIn,
    pub link: LinkIdentity,
    #[doc(hidden)]
    #[deprecated(note = "renamed to `flow`")]
    pub trips: OAuthFlow,
    #[doc(hidden)]
    #[deprecated(note = "split into `sign_in` and `link`")]
    pub accounts: userme_app::third_party::ProviderAccounts,
}

#[allow(deprecated, reason = "it fills the released fields")]
impl From<OAuthFlow> for ThirdParties {
    fn from(flow: OAuthFlow) -> Self {
        Self {
            sign_in: OAuthSignIn::new(&flow),
            link: LinkIdentity::new(&flow),
            trips: flow.clone(),
            accounts: userme_app::third_party::ProviderAccounts::new(flow.clone()),
            flow,
        }
    }
}

/// Codes, and what they open.
#[non_exhaustive]
#[allow(deprecated, reason = "it keeps its released field")]
pub struct CodeFlows {
    pub codes: Codes,
    pub sign_in: OtpSignIn,
    pub sign_up: SignUp,
    pub reset: ResetPassword,
    pub contacts: Contacts,
    #[doc(hidden)]
    #[deprecated(note = "split into `sign_in`, `sign_up` and `reset`")]
    pub by_code: userme_app::sign_up::ByCode,
}

#[allow(deprecated, reason = "it fills the released field")]
impl From<Codes> for CodeFlows {
    fn from(codes: Codes) -> Self {
        Self {
            sign_in: OtpSignIn::new(&codes),
            sign_up: SignUp::new(&codes),
            reset: ResetPassword::new(&codes),
            contacts: Contacts::new(codes.clone()),
            by_code: userme_app::sign_up::ByCode::new(codes.clone()),
            codes,
        }
    }
}

impl Services {
    pub fn new(
        login: LoginCheck,
        find: FindUsers,
        edit: EditUsers,
        audit: AuditTrail,
        accounts: Accounts,
        health: Arc<dyn HealthCheck>,
    ) -> Self {
        Self {
            reset_factors: ResetFactors::new(edit.clone()),
            login,
            find,
            edit,
            audit,
            accounts,
            health,
            history: History::default(),
            search: None,
            support: None,
            groups: Groups::default(),
            service_keys: None,
            issuer: None,
            region: Region::default(),
            trusted_proxies: Vec::new(),
            protected_apps: None,
        }
    }

    pub(crate) fn issuer(&self) -> Result<&Issuer, ApiError> {
        self.issuer
            .as_ref()
            .ok_or_else(|| ApiError::unimplemented("the built-in issuer is switched off"))
    }

    pub(crate) fn refresh(&self) -> Option<&Refresh> {
        self.issuer.as_ref().map(|issuer| &issuer.refresh)
    }

    /// `None` unless this is an OpenID provider.
    pub(crate) fn app_tokens(&self) -> Option<&AppTokens> {
        Some(&self.issuer.as_ref()?.openid.as_ref()?.tokens)
    }

    pub(crate) fn third_parties(&self) -> Result<&ThirdParties, ApiError> {
        Ok(self.issuer()?.third_parties.as_ref().ok_or(AuthError::Off("third-party sign-in"))?)
    }

    pub(crate) fn support(&self) -> Result<&Support, ApiError> {
        self.support.as_ref().ok_or_else(|| ApiError::unimplemented("support's routes are off"))
    }

    pub(crate) fn second_step(&self) -> Result<&SecondStep, ApiError> {
        Ok(self.issuer()?.second_step.as_ref().ok_or(AuthError::Off("the second factor"))?)
    }

    pub(crate) fn factors(&self) -> Result<&OwnFactors, ApiError> {
        Ok(self.issuer()?.factors.as_ref().ok_or(AuthError::Off("the second factor"))?)
    }

    pub(crate) fn tickets(&self) -> Result<&TicketSignIn, ApiError> {
        Ok(self.issuer()?.tickets.as_ref().ok_or(AuthError::Off("custom sign-in"))?)
    }

    pub(crate) fn codes(&self) -> Result<&CodeFlows, ApiError> {
        Ok(self.issuer()?.codes.as_ref().ok_or(AuthError::Off("verification by code"))?)
    }
}

impl Accounts {
    pub fn new(profile: OwnProfile, passwords: Passwords, devices: Devices) -> Self {
        Self { profile, passwords, devices }
    }
}

impl Issuer {
    pub fn new(url: String, tokens: IssueToken, sign_in: PasswordSignIn, refresh: Refresh) -> Self {
        Self {
            url,
            tokens,
            sign_in,
            refresh,
            codes: None,
            anonymous: None,
            tickets: None,
            third_parties: None,
            openid: None,
            enter_app: None,
            second_step: None,
            factors: None,
        }
    }
}
