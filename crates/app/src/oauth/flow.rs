use std::{sync::Arc, time::Duration};

use chrono::TimeDelta;
use url::Url;
use userme_domain::{Invalid, Provider, excerpt, hex_digest, random_text};
use userme_ports::{
    AuthorizationRequest, ProviderCode, ProviderError, SignInMetric, SignInProvider,
};

use crate::{
    authn::{AuthError, Dependencies, RequestContext},
    oauth::provider_token::ProviderToken,
    quota::Quota,
};

/// To sign in at the provider, perhaps with a second factor or a first sign-up.
const TRIP_LIFETIME: TimeDelta = TimeDelta::minutes(30);
/// Just within a request's deadline, so that the log can name the provider.
const PATIENCE: Duration = Duration::from_millis(2500);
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

/// A provider that users may sign in at.
#[derive(Clone)]
#[non_exhaustive]
pub struct RegisteredProvider {
    /// It is also the id of its links.
    pub id: String,
    /// Another name that requests may call it by, as a mini program uses its app id.
    pub alias: Option<String>,
    pub adapter: Arc<dyn SignInProvider>,
    /// Whether an identity that no user has makes one.
    pub create_users: bool,
    /// Whether a phone that it has verified opens the account that has the number.
    pub trust_phone: bool,
}

impl RegisteredProvider {
    pub fn new(id: impl Into<String>, adapter: Arc<dyn SignInProvider>) -> Self {
        Self { id: id.into(), alias: None, adapter, create_users: false, trust_phone: false }
    }

    async fn ask<T>(
        &self,
        call: impl Future<Output = Result<T, ProviderError>>,
    ) -> Result<T, AuthError> {
        let late = |_| Err(ProviderError::Unavailable("it gave no answer in time".into()));
        let provider = self.id.clone();
        tokio::time::timeout(PATIENCE, call).await.unwrap_or_else(late).map_err(|error| match error
        {
            ProviderError::Refused(cause) => AuthError::ProviderRefused { provider, cause },
            ProviderError::Unavailable(cause) => AuthError::ProviderDown { provider, cause },
        })
    }
}

#[derive(Debug, Clone)]
pub struct OAuthPolicy {
    /// The pages that a provider may send users back to.
    pub pages: Vec<Url>,
    /// OAuthFlow begun, and codes that failed, from one IP address.
    pub per_source_hourly: i32,
}

/// What a client posts when it is back.
pub struct OAuthCallback {
    pub provider: String,
    pub page: Option<String>,
    pub code: String,
    pub parameters: Vec<(String, String)>,
}

/// Sends users to a provider, and trades the code that they bring back for a `provider_token`.
///
/// The SDK brings back no `state`, so a trip is known by its device, provider and page.
#[derive(Clone)]
pub struct OAuthFlow {
    pub(crate) door: Dependencies,
    offered: Vec<RegisteredProvider>,
    policy: OAuthPolicy,
}

impl OAuthFlow {
    pub fn new(door: Dependencies, offered: Vec<RegisteredProvider>, policy: OAuthPolicy) -> Self {
        Self { door, offered, policy }
    }

    /// The address to go to. An `extra` parameter that is not known to be harmless is dropped.
    pub async fn begin(
        &self,
        provider: &str,
        page: &str,
        state: &str,
        mut extra: Vec<(String, String)>,
        visit: &RequestContext,
    ) -> Result<String, AuthError> {
        self.door.client(visit)?;
        let (offered, page) = (self.offered(provider)?, self.listed("redirect_uri", page)?);
        check_value("state", state, "&#%+")?;
        extra.retain(|(name, _)| EXTRA_PARAMETERS.contains(&name.as_str()));
        extra.iter().try_for_each(|(name, value)| check_value(name, value, "&#%"))?;
        let key = trip_key(offered, &page, visit)?;
        self.quota(visit).charge(&*self.door.counters, self.door.now()).await?;
        let seed = random_text::<32>();
        let address = offered.ask(offered.adapter.page(&trip(page, &seed), state, &extra)).await?;
        self.door.stash.put(vec![(key, seed)], self.door.now() + TRIP_LIFETIME).await?;
        Ok(address)
    }

    pub async fn finish(
        &self,
        returned: OAuthCallback,
        visit: &RequestContext,
    ) -> Result<String, AuthError> {
        self.door.client(visit)?;
        let (offered, stash, now) =
            (self.offered(&returned.provider)?, &self.door.stash, self.door.now());
        if returned.code.len() > MAX_CODE_BYTES {
            return Err(Invalid::new(
                "provider_code",
                format!("is longer than {MAX_CODE_BYTES} bytes"),
            )
            .into());
        }
        let (mut code, mut begun) =
            (ProviderCode::new(returned.code, AuthorizationRequest::default()), None);
        code.parameters = returned.parameters;
        if offered.adapter.has_page() {
            let page = self.listed("provider_redirect_uri", &returned.page.unwrap_or_default())?;
            let key = begun.insert(trip_key(offered, &page, visit)?);
            let not_begun = || {
                Invalid::new(
                    "provider_code",
                    "is of no sign-in that this device has begun and not finished",
                )
            };
            code.trip = trip(page, &stash.get(key, now).await?.ok_or_else(not_begun)?);
        }
        let (quota, counters) = (self.quota(visit), &*self.door.counters);
        let counted = quota.charge(counters, now).await?;
        // A provider that sees a code twice may revoke what it gave for the first.
        let spent = hex_digest(&["provider code", &offered.id, &code.code]);
        if !stash.claim(&spent, "", now, now + TRIP_LIFETIME).await? {
            return Err(Invalid::new("provider_code", "has been used").into());
        }
        let identity = match offered.ask(offered.adapter.redeem(&code)).await {
            Ok(identity) => identity,
            Err(failure) => {
                self.door.count(SignInMetric::Failure);
                // Whether it can be tried again is the provider's to say.
                stash.take(&spent, now).await?;
                return Err(failure);
            }
        };
        if identity.id.is_empty()
            || identity.links(&offered.id).iter().try_for_each(Provider::validate).is_err()
        {
            let cause = "its id for the user cannot be stored".into();
            return Err(AuthError::ProviderRefused { provider: offered.id.clone(), cause });
        }
        if let Some(key) = begun {
            stash.take(&key, now).await?;
        }
        quota.attempts(counters).forgive(counted, now).await?;
        Ok(ProviderToken::issue(&self.door, &offered.id, identity, visit).await?)
    }

    pub(crate) fn offered(&self, name: &str) -> Result<&RegisteredProvider, Invalid> {
        let by_alias =
            || self.offered.iter().find(|offered| offered.alias.as_deref() == Some(name));
        let found = self.offered.iter().find(|offered| offered.id == name).or_else(by_alias);
        found.ok_or_else(|| {
            Invalid::new(
                "provider_id",
                format!("\"{}\" is not a configured provider", excerpt(name)),
            )
        })
    }

    fn listed(&self, field: &str, page: &str) -> Result<String, Invalid> {
        let parsed = Url::parse(page).ok().filter(|page| self.policy.pages.contains(page));
        parsed
            .map(String::from)
            .ok_or_else(|| Invalid::new(field, "is not one of oauth.redirect_urls"))
    }

    fn quota(&self, visit: &RequestContext) -> Quota {
        let (what, limit) =
            ("third-party sign-ins from this source", self.policy.per_source_hourly);
        Quota::new(what, &visit.origin.network(), limit, TimeDelta::hours(1))
    }
}

fn trip(page: String, seed: &str) -> AuthorizationRequest {
    AuthorizationRequest {
        page,
        verifier: hex_digest(&["verifier", seed]),
        nonce: hex_digest(&["nonce", seed]),
    }
}

fn trip_key(
    offered: &RegisteredProvider,
    page: &str,
    visit: &RequestContext,
) -> Result<String, Invalid> {
    let missing = || Invalid::new("x-device-id", "is missing; it ties a sign-in to where it began");
    Ok(hex_digest(&[
        "trip",
        visit.origin.device_id.as_ref().ok_or_else(missing)?,
        &offered.id,
        page,
    ]))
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
