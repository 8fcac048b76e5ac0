//! What second factors take from the settings.

use url::Url;
use userme_adapters::mfa::{KeySecretSealer, RelyingParty};
use userme_app::mfa::MfaPolicy;
use userme_domain::Invalid;

use crate::{checks::require, schema::Settings};

impl Settings {
    pub fn mfa_policy(&self) -> MfaPolicy {
        let mut policy = MfaPolicy::default();
        policy.enabled = self.mfa.enabled;
        policy.name = self.pages.name.clone();
        policy.required_for_administrators = self.mfa.required_for_administrators;
        policy.required_for_groups = self.mfa.required_for_groups.clone();
        policy
    }

    pub fn secret_sealer(&self) -> KeySecretSealer {
        KeySecretSealer::new(self.builtin_issuer.key_secret.clone())
    }

    /// `None` if the service has no domain name, which passkeys need.
    pub fn relying_party(&self) -> Option<RelyingParty> {
        let pages = Url::parse(&self.pages_origin()).ok()?;
        let domain = self.mfa.passkey_domain.as_deref().or(pages.domain())?.to_owned();
        let console = Url::parse(&self.console_origin()).ok().filter(|_| self.console.enabled);
        let origins: Vec<Url> = [pages].into_iter().chain(console).collect();
        RelyingParty::new(&domain, &self.pages.name, &origins)
    }

    pub(crate) fn check_mfa(&self) -> Result<(), Invalid> {
        self.mfa.check()?;
        let Some(domain) = &self.mfa.passkey_domain else { return Ok(()) };
        let pages = Vec::from_iter(Url::parse(&self.pages_origin()));
        require(
            RelyingParty::new(domain, "", &pages).is_some(),
            "mfa.passkey_domain",
            "must be the host of builtin_issuer.issuer, or a domain above it",
        )
    }
}
