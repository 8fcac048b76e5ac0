//! Sign-in at a provider for a browser, where userme itself receives the redirect and checks `state`.

use chrono::TimeDelta;
use serde::{Deserialize, Serialize};
use userme_domain::{hex_digest, random_text};

use super::{
    flow::{OAuthCallback, OAuthFlow, OAuthPolicy},
    provider_token::ProviderTokens,
};
use crate::{
    AuthError, Origin, RequestContext,
    ephemeral::{Ephemeral, Key, Record},
};

const STATE_LIFETIME: TimeDelta = TimeDelta::minutes(30);

/// What the provider's answer is for.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Intent {
    SignIn,
    Link { session_id: String },
    Sudo { session_id: String },
}

/// What is kept under a `state` while the user is at the provider.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BrowserAuthorization {
    pub provider: String,
    pub intent: Intent,
    /// The page that sent the user to the provider.
    pub page: String,
    redirect_uri: String,
}

impl Record for BrowserAuthorization {}

impl BrowserAuthorization {
    pub fn new(provider: String, redirect_uri: String, intent: Intent, page: String) -> Self {
        Self { provider, intent, page, redirect_uri }
    }
}

/// Each `state` works once, and only in the browser that began it.
pub struct BrowserOAuth {
    flow: OAuthFlow,
    tokens: ProviderTokens,
    records: Ephemeral,
}

impl BrowserOAuth {
    /// It has the providers of `flow`, and the redirect URIs of `policy`.
    pub fn new(flow: &OAuthFlow, policy: OAuthPolicy) -> Self {
        Self {
            flow: OAuthFlow::new(flow.dependencies.clone(), flow.providers.clone(), policy),
            tokens: flow.tokens.clone(),
            records: flow.dependencies.records.clone(),
        }
    }

    /// The address to go to. With `fresh`, the provider is asked not to rely on its own session.
    pub async fn begin(
        &self,
        request: &BrowserAuthorization,
        fresh: bool,
        origin: &Origin,
    ) -> Result<String, AuthError> {
        // WeChat takes only letters and digits.
        let state = hex_digest(&[&random_text::<32>()]);
        let extra = Vec::from_iter(fresh.then(|| ("prompt".to_owned(), "login".to_owned())));
        let context = context_of(&state, origin);
        let address =
            self.flow.begin(&request.provider, &request.redirect_uri, &state, extra, &context);
        let address = address.await?;
        self.records.put(&key(&state, origin), request, STATE_LIFETIME).await?;
        Ok(address)
    }

    /// Uses the `state` up. `None` if it is unknown, expired, used, or another browser's.
    pub async fn take(
        &self,
        state: &str,
        origin: &Origin,
    ) -> Result<Option<BrowserAuthorization>, AuthError> {
        let key = key(state, origin);
        match self.records.get(&key).await? {
            Some(request) if self.records.remove(&key).await? => Ok(Some(request)),
            _ => Ok(None),
        }
    }

    /// Trades the provider's code for a `provider_token` of this browser's device.
    ///
    /// `iss` is the callback's parameter of that name (RFC 9207).
    pub async fn redeem(
        &self,
        request: &BrowserAuthorization,
        state: &str,
        code: &str,
        iss: Option<&str>,
        origin: &Origin,
    ) -> Result<String, AuthError> {
        let callback = OAuthCallback {
            provider: request.provider.clone(),
            page: Some(request.redirect_uri.clone()),
            code: code.to_owned(),
            parameters: Vec::from_iter(iss.map(|iss| ("iss".to_owned(), iss.to_owned()))),
        };
        let context = context_of(state, origin);
        let token = self.flow.finish(callback, &context).await?;
        let identity = self.tokens.read(&token, &context.origin).await?;
        self.tokens.consume(&token, &context.origin).await?;
        Ok(self.tokens.issue(&identity, origin).await?)
    }
}

/// In the flow, a device's open requests share a PKCE verifier and a nonce. Each `state` counts as a
/// device there, and so gets its own.
fn context_of(state: &str, origin: &Origin) -> RequestContext {
    let device_id = hex_digest(&[origin.device_id.as_deref().unwrap_or_default(), state]);
    RequestContext {
        client_id: None,
        origin: Origin { device_id: Some(device_id), ..origin.clone() },
    }
}

fn key(state: &str, origin: &Origin) -> Key<BrowserAuthorization> {
    Key::new(&["browser state", origin.device_id.as_deref().unwrap_or_default(), state])
}
