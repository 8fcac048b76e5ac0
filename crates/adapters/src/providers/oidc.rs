//! An OpenID Connect provider, by discovery, with PKCE and a nonce.

use std::{sync::Arc, time::Duration};

use async_trait::async_trait;
use parking_lot::Mutex;
use serde::Deserialize;
use serde_json::Value;
use tokio::time::Instant;
use userme_domain::{Identity, Invalid, pkce_challenge};
use userme_ports::{AuthorizationRequest, Clock, ProviderCode, ProviderError, SignInProvider};

use super::{
    client::{
        Client, ClientOptions, TokenError, check_iss, encoded, needed, probe_code, with_query,
    },
    oidc_check, oidc_profile,
    settings::KindSettings,
};
use crate::{
    http::Http,
    kinds::web_url,
    tokens::{Discovery, IssuerOptions, JwksVerifier, check_id_token},
};

/// For discovery and the key set together. A distant provider takes over a second for each.
const KEYS_TIMEOUT: Duration = Duration::from_secs(6);
/// What Cognito's ID tokens call the claim that its access tokens call `username`.
const COGNITO_USERNAME: &str = "cognito:username";
const REDISCOVER_AFTER: Duration = Duration::from_secs(300);

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Settings {
    issuer: String,
    subject_claim: Option<String>,
    token_endpoint_auth_method: Option<AuthMethod>,
}

/// How the client secret is sent to the token endpoint.
#[derive(Clone, Copy, PartialEq, Deserialize)]
enum AuthMethod {
    #[serde(rename = "client_secret_basic")]
    Basic,
    #[serde(rename = "client_secret_post")]
    Post,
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
            let is_cognito = self.issuer.starts_with("https://cognito-idp.");
            let inherited = shared.subject_claim.map(|claim| match claim.as_str() {
                "username" if is_cognito => COGNITO_USERNAME.to_owned(),
                _ => claim,
            });
            issuer.subject_claim = issuer.subject_claim.or(inherited);
            issuer.jwks_url = shared.jwks_url;
        }
        let auth_method = self.token_endpoint_auth_method;
        Ok(Arc::new(Oidc { auth_method, ..Oidc::new(issuer, client, clock) }))
    }

    fn has_subjects_of(&self, issuer: &IssuerOptions) -> bool {
        let theirs = issuer.subject_claim.as_deref().unwrap_or("sub");
        let is_same =
            |own: &str| own == theirs || (own == COGNITO_USERNAME && theirs == "username");
        issuer.spellings.contains(&self.issuer) && self.subject_claim.as_deref().is_none_or(is_same)
    }

    fn allows_public_client(&self) -> bool {
        true
    }
}

pub struct Oidc {
    client: Client,
    /// `None`: chosen from the discovery document.
    auth_method: Option<AuthMethod>,
    spellings: Vec<String>,
    verifier: JwksVerifier,
    clock: Arc<dyn Clock>,
    discoverer: Http,
    discovered: Mutex<Option<(Arc<Discovery>, Instant)>>,
}

impl Oidc {
    /// `issuer` names no `provider`: its subject is the identity's id.
    pub fn new(issuer: IssuerOptions, client: ClientOptions, clock: Arc<dyn Clock>) -> Self {
        let spellings = issuer.spellings.clone();
        let mut verifier = JwksVerifier::default();
        verifier.trust_with_timeout(issuer, KEYS_TIMEOUT);
        Self {
            client: Client::new(client),
            auth_method: None,
            spellings,
            verifier,
            clock,
            discoverer: Http::following_redirects(),
            discovered: Mutex::default(),
        }
    }

    fn scope(&self) -> &str {
        self.client.options.scope.as_deref().unwrap_or("openid profile email")
    }

    /// Fetches all that checking an ID token takes, so that a failure leaves the code unspent.
    async fn prepare(&self) -> Result<Arc<Discovery>, ProviderError> {
        let (discovery, keys) = tokio::join!(self.discovery(), self.verifier.load_keys());
        let discovery = discovery?;
        keys.map_err(ProviderError::Unavailable)?;
        Ok(discovery)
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
    ) -> Result<Result<Value, TokenError>, ProviderError> {
        let ClientOptions { id, secret, .. } = &self.client.options;
        let url = discovery.endpoint("token_endpoint").map_err(ProviderError::Unavailable)?;
        let methods = discovery.list("token_endpoint_auth_methods_supported");
        let offers_basic = methods.is_none_or(|methods| methods.contains(&"client_secret_basic"));
        let auth_method = self.auth_method.unwrap_or(if offers_basic {
            AuthMethod::Basic
        } else {
            AuthMethod::Post
        });
        let mut form = vec![
            ("grant_type", "authorization_code"),
            ("code", &code.code),
            ("redirect_uri", &code.trip.page),
            ("code_verifier", &code.trip.verifier),
        ];
        if auth_method == AuthMethod::Basic && !secret.is_empty() {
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
}

#[async_trait]
impl SignInProvider for Oidc {
    fn has_page(&self) -> bool {
        true
    }

    async fn page(
        &self,
        request: &AuthorizationRequest,
        state: &str,
        extra: &[(String, String)],
    ) -> Result<String, ProviderError> {
        let url = self.discovery().await?.endpoint("authorization_endpoint");
        let query = [
            ("response_type", "code"),
            ("client_id", &self.client.options.id),
            ("redirect_uri", &request.page),
            ("scope", self.scope()),
            ("state", state),
            ("nonce", &request.nonce),
            ("code_challenge", &pkce_challenge(&request.verifier)),
            ("code_challenge_method", "S256"),
        ];
        Ok(with_query(url.map_err(ProviderError::Unavailable)?, &query, extra).into())
    }

    async fn redeem(&self, code: &ProviderCode) -> Result<Identity, ProviderError> {
        check_iss(code, |iss| self.spellings.iter().any(|own| own == iss))?;
        let discovery = self.prepare().await?;
        let tokens = self.tokens(&discovery, code).await??;
        let id_token = needed(&tokens, "id_token")
            .map_err(|absent| ProviderError::Refused(absent.to_string()))?;
        let options = &self.client.options;
        let now = self.clock.now();
        let (subject, claims) =
            check_id_token(&self.verifier, &id_token, &options.id, &code.trip.nonce, now).await?;
        let wants_phone = options.wants_phone || self.scope().split(' ').any(|it| it == "phone");
        let mut info = Value::Null;
        if !oidc_profile::is_complete(&claims, wants_phone)
            && let Ok(url) = discovery.endpoint("userinfo_endpoint")
            && let Some(token) = tokens["access_token"].as_str()
        {
            info =
                oidc_profile::user_info(&self.client, &self.verifier, &url, token, &claims).await?;
        }
        Ok(oidc_profile::identity(subject, [&claims, &info]))
    }

    async fn probe(&self) -> Result<bool, ProviderError> {
        oidc_check::settings(&self.spellings, self.scope()).map_err(ProviderError::Refused)?;
        let discovery = self.prepare().await?;
        oidc_check::discovery(&discovery, &self.spellings).map_err(ProviderError::Refused)?;
        match self.tokens(&discovery, &probe_code()).await? {
            Err(refusal) if oidc_check::blames_the_client(&refusal) => {
                let keys = "client_id, client_secret and token_endpoint_auth_method";
                Err(ProviderError::Refused(format!("{}; check {keys}", refusal.cause)))
            }
            _ => Ok(true),
        }
    }
}
