//! A WeChat mini program: the code of `wx.login`, and that of its phone number button.

use std::{sync::Arc, time::Duration};

use async_trait::async_trait;
use parking_lot::Mutex;
use serde::Deserialize;
use serde_json::json;
use tokio::time::Instant;
use userme_domain::{Identity, Invalid};
use userme_ports::{AuthorizationRequest, Clock, ProviderCode, ProviderError, SignInProvider};

use super::{
    client::{Client, ClientOptions, needed, text},
    settings::KindSettings,
    wechat::{call, exchange, identity},
};
use crate::tokens::IssuerOptions;

/// WeChat hands out a token with at least five minutes left.
const KEEP_TOKEN: Duration = Duration::from_secs(240);

#[derive(Deserialize)]
pub(super) struct Settings {}

impl KindSettings for Settings {
    fn provider(
        &self,
        client: ClientOptions,
        _: Option<IssuerOptions>,
        _: Arc<dyn Clock>,
    ) -> Result<Arc<dyn SignInProvider>, Invalid> {
        Ok(Arc::new(MiniProgram::new(client)))
    }

    fn is_named_by_client_id(&self) -> bool {
        true
    }
}

pub struct MiniProgram {
    client: Client,
    token: Mutex<Option<(String, Instant)>>,
}

impl MiniProgram {
    pub fn new(options: ClientOptions) -> Self {
        Self { client: Client::new(options), token: Mutex::default() }
    }

    /// Asking for a stable one leaves those of other replicas alive.
    async fn app_token(&self) -> Result<(String, Instant), ProviderError> {
        let ClientOptions { id, secret, .. } = &self.client.options;
        let body = json!({"grant_type": "client_credential", "appid": id, "secret": secret});
        let reply = call(&self.client, "/cgi-bin/stable_token", &[], Some(body)).await?;
        Ok((needed(&reply, "access_token")?, Instant::now()))
    }

    async fn phone(&self, code: &str, open_id: &str) -> Result<String, ProviderError> {
        // Taken out, so that a new one is asked for after a failure.
        let kept = self.token.lock().take().filter(|(_, time)| time.elapsed() < KEEP_TOKEN);
        let token = match kept {
            Some(token) => token,
            None => self.app_token().await?,
        };
        // With the open id, WeChat checks that the two codes are of one person.
        let (query, body) =
            ([("access_token", token.0.as_str())], json!({"code": code, "openid": open_id}));
        let reply =
            call(&self.client, "/wxa/business/getuserphonenumber", &query, Some(body)).await?;
        *self.token.lock() = Some(token);
        let info = &reply["phone_info"];
        if text(&info["watermark"], "appid") != self.client.options.id {
            return Err(ProviderError::Refused("the phone number was given to another app".into()));
        }
        Ok(format!("+{} {}", needed(info, "countryCode")?, needed(info, "purePhoneNumber")?))
    }
}

#[async_trait]
impl SignInProvider for MiniProgram {
    fn has_page(&self) -> bool {
        false
    }

    async fn page(
        &self,
        _: &AuthorizationRequest,
        _: &str,
        _: &[(String, String)],
    ) -> Result<String, ProviderError> {
        Err(ProviderError::Refused("a mini program has no sign-in page".into()))
    }

    async fn redeem(&self, code: &ProviderCode) -> Result<Identity, ProviderError> {
        let given = |name: &str| {
            code.parameters
                .iter()
                .find(|(given, _)| given == name)
                .map_or("", |(_, value)| value.as_str())
        };
        let session =
            exchange(&self.client, "/sns/jscode2session", ("js_code", &code.code)).await?;
        let mut identity = identity(&self.client, &session)?;
        match given("provider_code_type") {
            "phone" => identity.phone = self.phone(given("code"), &identity.id).await?,
            "union_id" if identity.wechat_union_id.is_empty() => {
                let cause = "it gave no union id: the app is not bound to an open-platform account";
                return Err(ProviderError::Refused(cause.into()));
            }
            _ => {}
        }
        Ok(identity)
    }

    async fn probe(&self) -> Result<bool, ProviderError> {
        self.app_token().await.map(|_| true)
    }
}
