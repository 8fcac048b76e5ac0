//! Any OpenID Connect provider, by discovery, with PKCE and a nonce.

use std::{sync::Arc, time::Duration};

use async_trait::async_trait;
use parking_lot::Mutex;
use serde::Deserialize;
use serde_json::Value;
use tokio::time::Instant;
use userme_domain::{Identity, Invalid, pkce_challenge};
use userme_ports::{AuthorizationRequest, Clock, ProviderCode, ProviderError, SignInProvider};

use super::{
    client::{Client, ClientOptions, encoded, needed, successful_json, text, with_query},
    settings::KindSettings,
};
use crate::{
    http::Http,
    kinds::web_url,
    tokens::{Discovery, IssuerOptions, JwksVerifier, check_id_token},
};

const REDISCOVER_AFTER: Duration = Duration::from_secs(300);

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Settings {
    issuer: String,
    subject_claim: Option<String>,
}

impl KindSettings for Settings {
    fn provider(
        &self,
        client: ClientOptions,
        shared: Option<IssuerOptions>,
        clock: Arc<dyn Clock>,
    ) -> Result<Arc<dyn SignInProvider>, Invalid> {
        web_url("issuer", &self.issuer)?;
        let mut issuer = IssuerOptions::new(vec![self.issuer.clone()]);
        issuer.subject_claim = self.subject_claim.clone();
        if let Some(shared) = shared {
            issuer.subject_claim = shared.subject_claim;
            issuer.jwks_url = shared.jwks_url;
        }
        Ok(Arc::new(Oidc::new(issuer, client, clock)))
    }

    fn has_subjects_of(&self, issuer: &IssuerOptions) -> bool {
        issuer.spellings.contains(&self.issuer)
            && (self.subject_claim.is_none() || self.subject_claim == issuer.subject_claim)
    }

    fn allows_public_client(&self) -> bool {
        true
    }
}

pub struct Oidc {
    client: Client,
    spellings: Vec<String>,
    verifier: JwksVerifier,
    clock: Arc<dyn Clock>,
    discoverer: Http,
    discovered: Mutex<Option<(Arc<Discovery>, Instant)>>,
}

impl Oidc {
    /// `issuer` names no `provider`: its subject is the identity's id.
    pub fn new(issuer: IssuerOptions, client: ClientOptions, clock: Arc<dyn Clock>) -> Self {
        let (spellings, mut verifier) = (issuer.spellings.clone(), JwksVerifier::default());
        verifier.trust(issuer);
        let (client, discoverer) = (Client::new(client), Http::following_redirects());
        Self { client, spellings, verifier, clock, discoverer, discovered: Mutex::default() }
    }

    async fn discovery(&self) -> Result<Arc<Discovery>, ProviderError> {
        let recent =
            self.discovered.lock().clone().filter(|(_, time)| time.elapsed() < REDISCOVER_AFTER);
        if let Some((discovery, _)) = recent {
            return Ok(discovery);
        }
        let fetched = Discovery::fetch(&self.discoverer, &self.spellings).await;
        let discovery = Arc::new(fetched.map_err(ProviderError::Unavailable)?);
        *self.discovered.lock() = Some((discovery.clone(), Instant::now()));
        Ok(discovery)
    }

    async fn tokens(
        &self,
        discovery: &Discovery,
        code: &ProviderCode,
    ) -> Result<Value, ProviderError> {
        let ClientOptions { id, secret, .. } = &self.client.options;
        let url = discovery.endpoint("token_endpoint").map_err(ProviderError::Unavailable)?;
        let methods = discovery.document["token_endpoint_auth_methods_supported"].as_array();
        let in_header = !secret.is_empty()
            && methods
                .is_none_or(|methods| methods.iter().any(|method| method == "client_secret_basic"));
        let mut form = vec![
            ("grant_type", "authorization_code"),
            ("code", &code.code),
            ("redirect_uri", &code.trip.page),
            ("code_verifier", &code.trip.verifier),
        ];
        if in_header {
            // RFC 6749 has both encoded as in a form first.
            let basic = |request: reqwest::RequestBuilder| {
                request.basic_auth(encoded(id), Some(encoded(secret)))
            };
            return self.client.tokens(&url, &form, basic).await;
        }
        form.push(("client_id", id));
        form.extend((!secret.is_empty()).then_some(("client_secret", secret.as_str())));
        self.client.tokens(&url, &form, |request| request).await
    }

    /// Many providers put the profile only there.
    async fn user_info(
        &self,
        discovery: &Discovery,
        tokens: &Value,
        claims: &Value,
    ) -> Result<Value, ProviderError> {
        let is_complete = claims.get("email").is_some() && claims.get("name").is_some();
        let url = discovery.endpoint("userinfo_endpoint").ok().filter(|_| !is_complete);
        let (Some(url), Some(token)) = (url, tokens["access_token"].as_str()) else {
            return Ok(Value::Null);
        };
        let info = match self.client.http.get(&url, |request| request.bearer_auth(token)).await {
            // The token may be for another API alone.
            Ok(reply) if matches!(reply.status.as_u16(), 401 | 403) => return Ok(Value::Null),
            reply => successful_json(reply)?,
        };
        match info["sub"] == claims["sub"] {
            true => Ok(info),
            false => Err(ProviderError::Refused("its userinfo is of someone else".into())),
        }
    }
}

#[async_trait]
impl SignInProvider for Oidc {
    fn has_page(&self) -> bool {
        true
    }

    async fn page(
        &self,
        trip: &AuthorizationRequest,
        state: &str,
        extra: &[(String, String)],
    ) -> Result<String, ProviderError> {
        let url = self.discovery().await?.endpoint("authorization_endpoint");
        let query = [
            ("response_type", "code"),
            ("client_id", &self.client.options.id),
            ("redirect_uri", &trip.page),
            ("scope", self.client.options.scope.as_deref().unwrap_or("openid profile email")),
            ("state", state),
            ("nonce", &trip.nonce),
            ("code_challenge", &pkce_challenge(&trip.verifier)),
            ("code_challenge_method", "S256"),
        ];
        Ok(with_query(url.map_err(ProviderError::Unavailable)?, &query, extra).into())
    }

    async fn redeem(&self, code: &ProviderCode) -> Result<Identity, ProviderError> {
        let discovery = self.discovery().await?;
        let tokens = self.tokens(&discovery, code).await?;
        let id_token = needed(&tokens, "id_token")
            .map_err(|absent| ProviderError::Refused(absent.to_string()))?;
        let (client, nonce) = (&self.client.options.id, &code.trip.nonce);
        let (subject, claims) =
            check_id_token(&self.verifier, &id_token, client, nonce, self.clock.now()).await?;
        let info = self.user_info(&discovery, &tokens, &claims).await?;
        let first = |read: &dyn Fn(&Value) -> String| {
            [&claims, &info].into_iter().map(read).find(|text| !text.is_empty()).unwrap_or_default()
        };
        let mut identity = Identity::new(subject);
        identity.name = first(&|claims| text(claims, "name"));
        identity.picture = first(&|claims| text(claims, "picture"));
        identity.url = first(&|claims| text(claims, "profile"));
        // Entra has no `email_verified`; its `xms_edov` says that the domain's owner vouches for the address.
        identity.email =
            first(&|claims| verified(claims, "email", &["email_verified", "xms_edov"]));
        identity.phone =
            first(&|claims| verified(claims, "phone_number", &["phone_number_verified"]));
        Ok(identity)
    }

    async fn probe(&self) -> Result<bool, ProviderError> {
        let discovery = self.discovery().await?;
        for name in ["authorization_endpoint", "token_endpoint"] {
            discovery.endpoint(name).map_err(ProviderError::Unavailable)?;
        }
        for (_, keys) in self.verifier.fetch_all().await {
            keys.map_err(ProviderError::Unavailable)?;
        }
        Ok(true)
    }
}

fn verified(claims: &Value, name: &str, flags: &[&str]) -> String {
    let is_true =
        |flag: &&str| claims[flag] == true || claims[flag] == "true" || claims[flag] == "1";
    if flags.iter().any(is_true) { text(claims, name) } else { String::new() }
}
