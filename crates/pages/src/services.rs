use std::sync::Arc;

use actix_web::HttpRequest;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use userme_app::{
    History, Origin,
    account::{OwnProfile, Passwords},
    authn::{OAuthSignIn, OtpSignIn, PasskeySignIn, PasswordSignIn, SecondStep},
    mfa::OwnFactors,
    oauth::BrowserOAuth,
    oidc::OpenIdProvider,
    protected_apps::EnterApp,
    registration::{Contacts, LinkIdentity, ResetPassword},
    session::{BrowserSessions, Devices},
    verification::Codes,
};
use userme_domain::{Channel, Region};
use userme_ports::Clock;

use crate::{ROOT, brand::Brand, error::PageError};

const IN_PATH: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');

/// The use cases that the pages call.
pub struct Pages {
    pub sessions: BrowserSessions,
    pub password_sign_in: PasswordSignIn,
    /// `None` while neither mail nor SMS is set up.
    pub codes: Option<CodeUseCases>,
    /// `None` while there is no provider.
    pub providers: Option<ProviderUseCases>,
    /// `None` only on a store that keeps no second factors.
    pub factors: Option<FactorUseCases>,
    pub profile: OwnProfile,
    pub passwords: Passwords,
    pub devices: Devices,
    pub history: History,
    pub clock: Arc<dyn Clock>,
    /// The region assumed for phone numbers without a country code.
    pub region: Region,
    /// Whether the demo's protected page is served.
    pub demo: bool,
    /// `None` while no client has `redirect_urls`.
    pub openid: Option<OpenIdProvider>,
    /// `None` while there is no protected app.
    pub enter_app: Option<EnterApp>,
    pub brand: Brand,
    /// The pages' public address, such as `https://id.example`.
    pub public_origin: String,
    /// Finds a request's client address and user agent, allowing for trusted proxies.
    pub origin_of: Box<dyn Fn(&HttpRequest) -> Origin + Send + Sync>,
}

/// One-time codes, and what they open.
pub struct CodeUseCases {
    pub codes: Codes,
    pub sign_in: OtpSignIn,
    pub reset: ResetPassword,
    pub contacts: Contacts,
    pub channels: Vec<Channel>,
    /// Whether an address without an account may become one.
    pub sign_up: bool,
}

/// Second factors.
pub struct FactorUseCases {
    pub own: OwnFactors,
    pub second_step: SecondStep,
    /// `None` while it is off.
    pub passkey_sign_in: Option<PasskeySignIn>,
}

/// Third parties, and what their identities open.
pub struct ProviderUseCases {
    /// Those that have a page for a browser to go to.
    pub ids: Vec<String>,
    pub oauth: BrowserOAuth,
    pub sign_in: OAuthSignIn,
    pub link: LinkIdentity,
}

/// Where a provider sends users back to. Each has its own, so that none can pass for another.
pub fn redirect_uri(public_origin: &str, provider: &str) -> String {
    format!("{public_origin}{ROOT}/callback/{}", utf8_percent_encode(provider, IN_PATH))
}

impl Pages {
    pub(crate) fn codes(&self) -> Result<&CodeUseCases, PageError> {
        self.codes.as_ref().ok_or(PageError::NotFound)
    }

    pub(crate) fn providers(&self) -> Result<&ProviderUseCases, PageError> {
        self.providers.as_ref().ok_or(PageError::NotFound)
    }

    pub(crate) fn factors(&self) -> Result<&FactorUseCases, PageError> {
        self.factors.as_ref().ok_or(PageError::NotFound)
    }

    pub(crate) fn passkey_sign_in(&self) -> Option<&PasskeySignIn> {
        self.factors.as_ref()?.passkey_sign_in.as_ref()
    }

    pub(crate) fn channels(&self) -> &[Channel] {
        self.codes.as_ref().map_or(&[], |codes| &codes.channels)
    }

    pub(crate) fn allows_sign_up(&self) -> bool {
        self.codes.as_ref().is_some_and(|codes| codes.sign_up)
    }

    pub(crate) fn has_more_than_passwords(&self) -> bool {
        self.codes.is_some() || !self.provider_ids().is_empty()
    }

    pub(crate) fn provider_ids(&self) -> &[String] {
        self.providers.as_ref().map_or(&[], |providers| &providers.ids)
    }
}
