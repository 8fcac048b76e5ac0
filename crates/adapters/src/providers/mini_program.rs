//! A WeChat mini program: the code of `wx.login`, and that of its phone number button.

use std::sync::Arc;

use async_trait::async_trait;
use serde::Deserialize;
use serde_json::json;
use userme_domain::{Identity, Invalid};
use userme_ports::{AuthorizationRequest, Clock, ProviderCode, ProviderError, SignInProvider};

use super::{
    client::{ClientOptions, needed, parameter, text},
    settings::KindSettings,
    wechat::{API, exchange, identity},
    wechat_api::{Api, Request},
};
use crate::tokens::IssuerOptions;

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

pub struct MiniProgram(Api);

impl MiniProgram {
    pub fn new(options: ClientOptions) -> Self {
        Self(Api::new(options, API))
    }

    /// Asking for a stable token leaves those of other replicas alive.
    fn token_request(&self) -> Request<'static> {
        let ClientOptions { id, secret, .. } = self.0.options();
        let body = json!({"grant_type": "client_credential", "appid": id, "secret": secret});
        Request::post("/cgi-bin/stable_token", body)
    }

    async fn phone(&self, code: &str, open_id: &str) -> Result<String, ProviderError> {
        // With the open id, WeChat checks that the two codes are of one person.
        let body = json!({"code": code, "openid": open_id});
        let request = Request::post("/wxa/business/getuserphonenumber", body);
        let reply = self.0.call_as_app(&self.token_request(), &request).await?;
        let info = &reply["phone_info"];
        if text(&info["watermark"], "appid") != self.0.options().id {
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
        let given = |name| parameter(&code.parameters, name).unwrap_or_default();
        let session = exchange(&self.0, "/sns/jscode2session", ("js_code", &code.code)).await?;
        let mut identity = identity(&self.0, &session)?;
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
        self.0.fetch_app_token(&self.token_request()).await.map(|_| true)
    }
}
