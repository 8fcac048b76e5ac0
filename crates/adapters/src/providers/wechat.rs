//! WeChat for websites, by QR code, and for official accounts. The scope tells them apart.

use std::sync::Arc;

use async_trait::async_trait;
use serde::Deserialize;
use serde_json::Value;
use userme_domain::{Identity, Invalid};
use userme_ports::{AuthorizationRequest, Clock, ProviderCode, ProviderError, SignInProvider};

use super::{
    client::{ClientOptions, check_iss, display_name, endpoint, needed, text, with_query},
    settings::KindSettings,
    wechat_api::{Api, ApiError, Request, check_state},
};
use crate::tokens::IssuerOptions;

pub(super) const SITE: &str = "https://open.weixin.qq.com";
const TOKEN_PATH: &str = "/sns/oauth2/access_token";
pub(super) const API: &str = "https://api.weixin.qq.com";
const FOR_WEBSITES: &str = "snsapi_login";
/// It asks the user nothing, and gives only the open id.
const SILENT: &str = "snsapi_base";
const SCOPES: [&str; 3] = [FOR_WEBSITES, SILENT, "snsapi_userinfo"];
const INVALID_CODE: &str = "40029";

#[derive(Deserialize)]
pub(super) struct Settings {}

impl KindSettings for Settings {
    fn provider(
        &self,
        client: ClientOptions,
        _: Option<IssuerOptions>,
        _: Arc<dyn Clock>,
    ) -> Result<Arc<dyn SignInProvider>, Invalid> {
        Ok(Arc::new(WeChat::new(client)))
    }
}

pub struct WeChat(Api);

impl WeChat {
    pub fn new(options: ClientOptions) -> Self {
        Self(Api::new(options, API))
    }

    fn scope(&self) -> &str {
        self.0.options().scope.as_deref().unwrap_or(FOR_WEBSITES)
    }
}

#[async_trait]
impl SignInProvider for WeChat {
    fn has_page(&self) -> bool {
        true
    }

    async fn page(
        &self,
        request: &AuthorizationRequest,
        state: &str,
        extra: &[(String, String)],
    ) -> Result<String, ProviderError> {
        check_state(state)?;
        let path = if self.scope() == FOR_WEBSITES {
            "/connect/qrconnect"
        } else {
            "/connect/oauth2/authorize"
        };
        // WeChat insists on this order.
        let query = [
            ("appid", self.0.options().id.as_str()),
            ("redirect_uri", &request.page),
            ("response_type", "code"),
            ("scope", self.scope()),
            ("state", state),
        ];
        Ok(format!(
            "{}#wechat_redirect",
            with_query(endpoint(&self.0.options().url, SITE, path)?, &query, extra)
        ))
    }

    async fn redeem(&self, code: &ProviderCode) -> Result<Identity, ProviderError> {
        check_iss(code, |_| false)?;
        let grant = exchange(&self.0, TOKEN_PATH, ("code", &code.code)).await?;
        if text(&grant, "is_snapshotuser") == "1" {
            return Err(ProviderError::Refused("this is a preview's throw-away identity".into()));
        }
        let mut identity = identity(&self.0, &grant)?;
        if self.scope() != SILENT {
            let token = needed(&grant, "access_token")?;
            let query = [("openid", identity.id.as_str())];
            let profile = self.0.call(&Request::get("/sns/userinfo", &query), Some(&token)).await?;
            identity.name = display_name(&profile, "nickname");
            identity.picture = text(&profile, "headimgurl");
            identity.wechat_union_id =
                needed(&profile, "unionid").unwrap_or(identity.wechat_union_id);
        }
        Ok(identity)
    }

    /// WeChat checks the AppID and the secret before the code.
    async fn probe(&self) -> Result<bool, ProviderError> {
        if !self.scope().split(',').all(|scope| SCOPES.contains(&scope)) {
            return Err(ProviderError::Refused(format!(
                "scope must be one of {}",
                SCOPES.join(", ")
            )));
        }
        match exchange(&self.0, TOKEN_PATH, ("code", "probe")).await {
            Err(error) if error.errcode != INVALID_CODE => Err(error.into()),
            _ => Ok(true),
        }
    }
}

pub(super) async fn exchange(api: &Api, path: &str, code: (&str, &str)) -> Result<Value, ApiError> {
    let ClientOptions { id, secret, .. } = api.options();
    let query =
        [("appid", id.as_str()), ("secret", secret), code, ("grant_type", "authorization_code")];
    api.call(&Request::get(path, &query), None).await
}

pub(super) fn identity(api: &Api, grant: &Value) -> Result<Identity, ProviderError> {
    let mut identity = Identity::new(needed(grant, "openid")?);
    identity.wechat_app = api.options().id.clone();
    identity.wechat_union_id = text(grant, "unionid");
    Ok(identity)
}
