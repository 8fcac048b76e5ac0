use chrono::TimeDelta;
use serde::{Deserialize, Serialize};
use url::Url;
use userme_domain::{Identity, Invalid, Provider, hex_digest, random_text};
use userme_ports::{AuthorizationRequest, ProviderCode, SignInMetric, StoreError};

use super::{
    provider::{RegisteredProvider, find_provider},
    provider_token::{ProviderToken, ProviderTokens},
};
use crate::{
    AuthError, Clients, History, RequestContext,
    authn::Dependencies,
    ephemeral::{Ephemeral, Key, Record},
    rate_limit::{Limit, RateLimiter},
};

/// Time enough to sign in at the provider, perhaps with a second factor or a first sign-up.
const REQUEST_LIFETIME: TimeDelta = TimeDelta::minutes(30);
const MAX_VALUE_BYTES: usize = 512;
const MAX_CODE_BYTES: usize = 8192;
/// They change how the provider's page looks or whom it suggests, and nothing that a check rests on.
const EXTRA_PARAMETERS: [&str; 11] = [
    "allow_signup",
    "display",
    "domain_hint",
    "forcePopup",
    "hd",
    "kc_idp_hint",
    "lang",
    "login",
    "login_hint",
    "prompt",
    "ui_locales",
];

#[derive(Debug, Clone)]
pub struct OAuthPolicy {
    /// The redirect URIs that a provider may send users back to.
    pub pages: Vec<Url>,
    /// Authorization requests, and codes that failed, from one IP address.
    pub per_source_hourly: i32,
}

/// What a client posts when the provider has sent its user back.
pub struct OAuthCallback {
    pub provider: String,
    /// The redirect URI of the authorization request.
    pub page: Option<String>,
    pub code: String,
    pub parameters: Vec<(String, String)>,
}

/// The authorization requests of one device that await their codes.
///
/// A callback does not say which request it answers, and a code can be tried only once, so requests
/// that are open together, as in two tabs, share one verifier and nonce.
#[derive(Serialize, Deserialize)]
struct PendingRequest {
    /// PKCE's verifier and the nonce are derived from it.
    seed: String,
    /// How many are open besides the first.
    #[serde(default)]
    others: u32,
}

impl Record for PendingRequest {
    fn from_legacy(text: &str) -> Option<Self> {
        Some(Self { seed: text.to_owned(), others: 0 })
    }
}

impl PendingRequest {
    fn to(&self, page: String) -> AuthorizationRequest {
        let verifier = hex_digest(&["verifier", &self.seed]);
        AuthorizationRequest { page, verifier, nonce: hex_digest(&["nonce", &self.seed]) }
    }
}

/// Sends users to a provider, and trades the code that they bring back for a `provider_token`.
///
/// The SDK brings back no `state`, so a request is known by its device, provider and redirect URI.
#[derive(Clone)]
pub struct OAuthFlow {
    clients: Clients,
    records: Ephemeral,
    limiter: RateLimiter,
    history: History,
    policy: OAuthPolicy,
    pub(super) tokens: ProviderTokens,
    pub(super) providers: Vec<RegisteredProvider>,
    /// Only for the constructors of the use cases that a `provider_token` opens.
    pub(crate) dependencies: Dependencies,
}

impl OAuthFlow {
    pub fn new(
        dependencies: Dependencies,
        providers: Vec<RegisteredProvider>,
        policy: OAuthPolicy,
    ) -> Self {
        let Dependencies { clients, records, limiter, history, .. } = dependencies.clone();
        let tokens = ProviderTokens(records.clone());
        Self { clients, records, limiter, history, policy, tokens, providers, dependencies }
    }

    /// The address to go to. An `extra` parameter that is not known to be harmless is dropped.
    pub async fn begin(
        &self,
        provider: &str,
        page: &str,
        state: &str,
        mut extra: Vec<(String, String)>,
        context: &RequestContext,
    ) -> Result<String, AuthError> {
        self.clients.resolve(context.client_id.as_deref())?;
        let provider = find_provider(&self.providers, provider)?;
        let page = self.redirect_uri("redirect_uri", page)?;
        check_value("state", state, "&#%+")?;
        extra.retain(|(name, _)| EXTRA_PARAMETERS.contains(&name.as_str()));
        extra.iter().try_for_each(|(name, value)| check_value(name, value, "&#%"))?;
        if provider.app_user_agent.is_some_and(|mark| context.origin.user_agent.contains(mark)) {
            extra.push(("display".into(), "app".into()));
        }
        let key = request_key(provider, &page, context)?;
        self.limiter.acquire(&[self.limit(context)]).await?;
        let request = self.open_request(&key).await?.to(page);
        provider.call(provider.adapter.page(&request, state, &extra)).await
    }

    async fn open_request(&self, key: &Key<PendingRequest>) -> Result<PendingRequest, StoreError> {
        let mut pending = PendingRequest { seed: random_text::<32>(), others: 0 };
        if !self.records.put_if_absent(key, &pending, REQUEST_LIFETIME).await? {
            if let Some(open) = self.records.get(key).await? {
                pending = PendingRequest { others: open.others.saturating_add(1), ..open };
            }
            self.records.put(key, &pending, REQUEST_LIFETIME).await?;
        }
        Ok(pending)
    }

    async fn close_request(&self, key: &Key<PendingRequest>) -> Result<(), StoreError> {
        match self.records.get(key).await? {
            Some(open) if open.others > 0 => {
                let rest = PendingRequest { others: open.others - 1, ..open };
                self.records.put(key, &rest, REQUEST_LIFETIME).await
            }
            _ => self.records.remove(key).await.map(drop),
        }
    }

    /// Returns the `provider_token`.
    pub async fn finish(
        &self,
        callback: OAuthCallback,
        context: &RequestContext,
    ) -> Result<String, AuthError> {
        self.clients.resolve(context.client_id.as_deref())?;
        let provider = find_provider(&self.providers, &callback.provider)?;
        if callback.code.len() > MAX_CODE_BYTES {
            let reason = format!("is longer than {MAX_CODE_BYTES} bytes");
            return Err(Invalid::new("provider_code", reason).into());
        }
        let mut code = ProviderCode::new(callback.code, AuthorizationRequest::default());
        code.parameters = callback.parameters;
        let mut request = None;
        if provider.adapter.has_page() {
            let page =
                self.redirect_uri("provider_redirect_uri", &callback.page.unwrap_or_default())?;
            let key = request.insert(request_key(provider, &page, context)?);
            let reason = "is of no sign-in that this device has begun and not finished";
            let pending = self.records.get(key).await?;
            code.trip = pending.ok_or_else(|| Invalid::new("provider_code", reason))?.to(page);
        }
        let charge = self.limiter.acquire(&[self.limit(context)]).await?;
        let identity = self.redeem(provider, &code).await?;
        if let Some(key) = request {
            self.close_request(&key).await?;
        }
        self.limiter.refund(charge).await?;
        let token = ProviderToken { provider: provider.id.clone(), identity };
        Ok(self.tokens.issue(&token, &context.origin).await?)
    }

    async fn redeem(
        &self,
        provider: &RegisteredProvider,
        code: &ProviderCode,
    ) -> Result<Identity, AuthError> {
        // A provider that sees a code twice may revoke what it gave for the first.
        let used = Key::new(&["provider code", &provider.id, &code.code]);
        if !self.records.put_if_absent(&used, &(), REQUEST_LIFETIME).await? {
            return Err(Invalid::new("provider_code", "has been used").into());
        }
        let identity = match provider.call(provider.adapter.redeem(code)).await {
            Ok(identity) => identity,
            Err(failure) => {
                self.history.count(SignInMetric::Failure);
                // Whether the code can be tried again is the provider's to say.
                self.records.remove(&used).await?;
                return Err(failure);
            }
        };
        if identity.id.is_empty()
            || identity.links(&provider.id).iter().try_for_each(Provider::validate).is_err()
        {
            let cause = "its id for the user cannot be stored".into();
            return Err(AuthError::ProviderRefused { provider: provider.id.clone(), cause });
        }
        Ok(identity)
    }

    fn redirect_uri(&self, field: &str, page: &str) -> Result<String, Invalid> {
        let listed = Url::parse(page).ok().filter(|page| self.policy.pages.contains(page));
        listed
            .map(String::from)
            .ok_or_else(|| Invalid::new(field, "is not one of oauth.redirect_urls"))
    }

    fn limit(&self, context: &RequestContext) -> Limit {
        let what = "third-party sign-ins from this source";
        Limit::new(
            what,
            &context.origin.network(),
            self.policy.per_source_hourly,
            TimeDelta::hours(1),
        )
    }
}

fn request_key(
    provider: &RegisteredProvider,
    page: &str,
    context: &RequestContext,
) -> Result<Key<PendingRequest>, Invalid> {
    let missing = || Invalid::new("x-device-id", "is missing; it ties a sign-in to where it began");
    let device = context.origin.device_id.as_ref().ok_or_else(missing)?;
    Ok(Key::new(&["trip", device, &provider.id, page]))
}

/// The SDK percent-decodes the whole address once, after which `breaking` would start a new parameter.
fn check_value(field: &str, value: &str, breaking: &str) -> Result<(), Invalid> {
    if value.len() > MAX_VALUE_BYTES
        || value.contains(|c: char| c.is_control() || breaking.contains(c))
    {
        return Err(Invalid::new(
            field,
            format!("must be at most {MAX_VALUE_BYTES} bytes, with none of {breaking}"),
        ));
    }
    Ok(())
}
