use std::sync::Arc;

use async_trait::async_trait;
use serde::Deserialize;
use serde_json::Value;
use url::Url;
use userme_domain::{Identity, Invalid, pkce_challenge};
use userme_ports::{AuthorizationRequest, Clock, ProviderCode, ProviderError, SignInProvider};

use super::{
    client::{
        Client, ClientOptions, TokenError, check_iss, endpoint, needed, probe_code,
        successful_json, text, with_query,
    },
    settings::KindSettings,
};
use crate::tokens::IssuerOptions;

const SITE: &str = "https://github.com";
const API: &str = "https://api.github.com";

#[derive(Deserialize)]
pub(super) struct Settings {}

impl KindSettings for Settings {
    fn provider(
        &self,
        client: ClientOptions,
        _: Option<IssuerOptions>,
        _: Arc<dyn Clock>,
    ) -> Result<Arc<dyn SignInProvider>, Invalid> {
        Ok(Arc::new(GitHub::new(client)))
    }
}

pub struct GitHub(Client);

impl GitHub {
    pub fn new(options: ClientOptions) -> Self {
        Self(Client::new(options))
    }

    async fn tokens(
        &self,
        ProviderCode { code, trip: request, .. }: &ProviderCode,
    ) -> Result<Result<Value, TokenError>, ProviderError> {
        let options = &self.0.options;
        let form = [
            ("client_id", options.id.as_str()),
            ("client_secret", &options.secret),
            ("code", code),
            ("redirect_uri", &request.page),
            ("code_verifier", &request.verifier),
        ];
        self.0
            .tokens(&endpoint(&options.url, SITE, "/login/oauth/access_token")?, &form, |request| {
                request
            })
            .await
    }

    /// `Null` if the token may not see it.
    async fn read(&self, path: &str, token: &str) -> Result<Value, ProviderError> {
        let url = endpoint(&self.0.options.api_url, API, path)?;
        match self.0.http.get(&url, |request| request.bearer_auth(token)).await {
            Ok(reply) if matches!(reply.status.as_u16(), 401 | 403 | 404) => Ok(Value::Null),
            reply => successful_json(reply),
        }
    }
}

#[async_trait]
impl SignInProvider for GitHub {
    fn has_page(&self) -> bool {
        true
    }

    async fn page(
        &self,
        request: &AuthorizationRequest,
        state: &str,
        extra: &[(String, String)],
    ) -> Result<String, ProviderError> {
        let options = &self.0.options;
        let query = [
            ("client_id", options.id.as_str()),
            ("redirect_uri", &request.page),
            ("scope", options.scope.as_deref().unwrap_or("user:email")),
            ("state", state),
            ("code_challenge", &pkce_challenge(&request.verifier)),
            ("code_challenge_method", "S256"),
        ];
        Ok(with_query(endpoint(&options.url, SITE, "/login/oauth/authorize")?, &query, extra)
            .into())
    }

    async fn redeem(&self, code: &ProviderCode) -> Result<Identity, ProviderError> {
        let site = endpoint(&self.0.options.url, SITE, "/")?;
        check_iss(code, |iss| Url::parse(iss).is_ok_and(|iss| iss.origin() == site.origin()))?;
        let token = needed(&self.tokens(code).await??, "access_token")?;
        let (user, emails) =
            tokio::try_join!(self.read("/user", &token), self.read("/user/emails", &token))?;
        if user.is_null() {
            return Err(ProviderError::Refused(
                "it does not show the user to their own token".into(),
            ));
        }
        // A login can be given up, and then taken by someone else.
        let mut identity = Identity::new(needed(&user, "id")?);
        identity.name = needed(&user, "name").unwrap_or_else(|_| text(&user, "login"));
        identity.picture = text(&user, "avatar_url");
        identity.url = text(&user, "html_url");
        let mut emails = emails.as_array().into_iter().flatten();
        let own = emails.find(|email| email["primary"] == true && email["verified"] == true);
        identity.email = own.map(|email| text(email, "email")).unwrap_or_default();
        Ok(identity)
    }

    /// GitHub checks the client before the code and the redirect URI.
    async fn probe(&self) -> Result<bool, ProviderError> {
        const CLIENT_IS_GOOD: [&str; 2] = ["bad_verification_code", "redirect_uri_mismatch"];
        match self.tokens(&probe_code()).await? {
            Err(refusal) if refusal.status == 404 => {
                Err(ProviderError::Refused("it answers 404 to this client_id".into()))
            }
            Err(refusal) if !CLIENT_IS_GOOD.contains(&refusal.error.as_str()) => {
                Err(refusal.into())
            }
            _ => Ok(true),
        }
    }
}
