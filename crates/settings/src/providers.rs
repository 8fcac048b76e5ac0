//! `[oauth]` and `[[providers]]`.

use std::sync::Arc;

use serde::{Deserialize, Deserializer};
use url::Url;
use userme_adapters::{
    providers::{ClientOptions, ProviderSettings},
    tokens::IssuerOptions,
};
use userme_app::oauth::{OAuthPolicy, RegisteredProvider};
use userme_domain::Invalid;
use userme_ports::Clock;

use crate::{
    checks::{require, web_url},
    tagged,
    values::{list, within},
};

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct OAuth {
    #[serde(deserialize_with = "list")]
    redirect_urls: Vec<Url>,
    #[serde(deserialize_with = "within::<_, 1, 1_000_000>")]
    per_source_hourly: u32,
}

impl Default for OAuth {
    fn default() -> Self {
        Self { redirect_urls: Vec::new(), per_source_hourly: 600 }
    }
}

impl OAuth {
    pub(crate) fn policy(&self) -> OAuthPolicy {
        OAuthPolicy {
            pages: self.redirect_urls.clone(),
            per_source_hourly: self.per_source_hourly.cast_signed(),
        }
    }

    /// With `has_pages`, a provider can send users back to userme itself.
    pub(crate) fn check_providers(
        &self,
        offered: &[RegisteredProvider],
        has_pages: bool,
    ) -> Result<(), Invalid> {
        for (index, RegisteredProvider { id, adapter, .. }) in offered.iter().enumerate() {
            let key = format!("providers[{index}].id");
            userme_domain::Provider::new(id, "")
                .validate()
                .map_err(|invalid| Invalid::new(&key, invalid.reason))?;
            require(
                !userme_domain::RESERVED_PROVIDERS.contains(&id.as_str()),
                &key,
                "has a meaning of its own; choose another",
            )?;
            require(
                offered[..index].iter().all(|earlier| earlier.id != *id),
                &key,
                "is listed twice",
            )?;
            let has_redirect_url =
                has_pages || !adapter.has_page() || !self.redirect_urls.is_empty();
            require(
                has_redirect_url,
                "oauth.redirect_urls",
                &format!("must list the page that {id} sends users back to"),
            )?;
        }
        // The SDK gives a page as its origin and path.
        let is_bare = |page: &Url| {
            page.as_str() == format!("{}{}", page.origin().ascii_serialization(), page.path())
        };
        let is_page = |page: &Url| {
            !page.as_str().contains('*') && (is_bare(page) || !page.origin().is_tuple())
        };
        let reason = "must be whole pages such as https://app.example/login, with no query, fragment or pattern";
        require(self.redirect_urls.iter().all(is_page), "oauth.redirect_urls", reason)
    }
}

/// The keys that every kind has.
#[derive(Deserialize)]
pub(crate) struct Provider {
    id: String,
    client_id: String,
    #[serde(default)]
    client_secret: String,
    #[serde(default)]
    create_users: bool,
    #[serde(default)]
    trust_phone: bool,
    scope: Option<String>,
    url: Option<String>,
    api_url: Option<String>,
    #[serde(flatten, deserialize_with = "by_kind")]
    kind: ProviderSettings,
}

fn by_kind<'de, D: Deserializer<'de>>(table: D) -> Result<ProviderSettings, D::Error> {
    tagged::by_kind(table, &[])
}

impl Provider {
    /// `issuers` are those of `[[issuers]]`.
    pub(crate) fn register(
        &self,
        mut issuers: impl Iterator<Item = IssuerOptions>,
        clock: &Arc<dyn Clock>,
    ) -> Result<RegisteredProvider, Invalid> {
        let mut client = ClientOptions::default();
        client.id = self.client_id.clone();
        client.secret = self.client_secret.clone();
        client.wants_phone = self.trust_phone;
        client.scope = self.scope.clone();
        client.url = self.url.as_ref().map(|url| web_url("url", url)).transpose()?;
        client.api_url = self.api_url.as_ref().map(|url| web_url("api_url", url)).transpose()?;
        let issuer = issuers.find(|issuer| issuer.provider.as_ref() == Some(&self.id));
        let mut provider =
            RegisteredProvider::new(&self.id, self.kind.provider(client, issuer, clock.clone())?);
        provider.alias = self.kind.is_named_by_client_id().then(|| self.client_id.clone());
        provider.corp_id = self.kind.is_company_directory().then(|| self.client_id.clone());
        provider.app_user_agent = self.kind.app_user_agent();
        provider.create_users = self.create_users;
        provider.trust_phone = self.trust_phone;
        Ok(provider)
    }
}
