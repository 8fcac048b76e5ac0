//! WeChat for websites, by QR code, and for official accounts. The scope tells them apart.

use std::sync::Arc;

use async_trait::async_trait;
use serde::Deserialize;
use serde_json::Value;
use userme_domain::{Identity, Invalid};
use userme_ports::{AuthorizationRequest, Clock, ProviderCode, ProviderError, SignInProvider};

use super::{
    client::{Client, ClientOptions, Pairs, at, needed, successful_json, text, with_query},
    settings::KindSettings,
};
use crate::tokens::IssuerOptions;

const SITE: &str = "https://open.weixin.qq.com";
const API: &str = "https://api.weixin.qq.com";
const FOR_WEBSITES: &str = "snsapi_login";
/// It asks the user nothing, and gives only the open id.
const SILENT: &str = "snsapi_base";
const MAX_STATE_BYTES: usize = 128;
/// The system is busy; the app has called too often in a day, or in a minute.
const BUSY: [&str; 3] = ["-1", "45009", "45011"];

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

pub struct WeChat(Client);

impl WeChat {
    pub fn new(options: ClientOptions) -> Self {
        Self(Client::new(options))
    }

    fn scope(&self) -> &str {
        self.0.options.scope.as_deref().unwrap_or(FOR_WEBSITES)
    }
}

#[async_trait]
impl SignInProvider for WeChat {
    fn has_page(&self) -> bool {
        true
    }

    async fn page(
        &self,
        trip: &AuthorizationRequest,
        state: &str,
        extra: &[(String, String)],
    ) -> Result<String, ProviderError> {
        if state.len() > MAX_STATE_BYTES {
            return Err(ProviderError::Refused(format!(
                "its state has at most {MAX_STATE_BYTES} bytes"
            )));
        }
        let path = if self.scope() == FOR_WEBSITES {
            "/connect/qrconnect"
        } else {
            "/connect/oauth2/authorize"
        };
        // WeChat insists on this order.
        let query = [
            ("appid", self.0.options.id.as_str()),
            ("redirect_uri", &trip.page),
            ("response_type", "code"),
            ("scope", self.scope()),
            ("state", state),
        ];
        Ok(format!(
            "{}#wechat_redirect",
            with_query(at(&self.0.options.url, SITE, path)?, &query, extra)
        ))
    }

    async fn redeem(&self, code: &ProviderCode) -> Result<Identity, ProviderError> {
        let grant = exchange(&self.0, "/sns/oauth2/access_token", ("code", &code.code)).await?;
        if text(&grant, "is_snapshotuser") == "1" {
            return Err(ProviderError::Refused("this is a preview's throw-away identity".into()));
        }
        let mut identity = identity(&self.0, &grant)?;
        if self.scope() != SILENT {
            let token = needed(&grant, "access_token")?;
            let query = [("access_token", token.as_str()), ("openid", &identity.id)];
            let profile = call(&self.0, "/sns/userinfo", &query, None).await?;
            (identity.name, identity.picture) =
                (text(&profile, "nickname"), text(&profile, "headimgurl"));
            identity.wechat_union_id =
                needed(&profile, "unionid").unwrap_or(identity.wechat_union_id);
        }
        Ok(identity)
    }
}

pub(super) async fn exchange(
    client: &Client,
    path: &str,
    code: (&str, &str),
) -> Result<Value, ProviderError> {
    let ClientOptions { id, secret, .. } = &client.options;
    call(
        client,
        path,
        &[("appid", id), ("secret", secret), code, ("grant_type", "authorization_code")],
        None,
    )
    .await
}

pub(super) fn identity(client: &Client, grant: &Value) -> Result<Identity, ProviderError> {
    let mut identity = Identity::new(needed(grant, "openid")?);
    (identity.wechat_app, identity.wechat_union_id) =
        (client.options.id.clone(), text(grant, "unionid"));
    Ok(identity)
}

/// A POST if there is a `body`. Every error comes inside a 200.
pub(super) async fn call(
    client: &Client,
    path: &str,
    query: &Pairs<'_>,
    body: Option<Value>,
) -> Result<Value, ProviderError> {
    let url = with_query(at(&client.options.api_url, API, path)?, query, &[]);
    let reply = successful_json(match body {
        Some(body) => {
            client
                .http
                .post(&url, |request| {
                    request.header("content-type", "application/json").body(body.to_string())
                })
                .await
        }
        None => client.http.get(&url, |request| request).await,
    })?;
    let code = text(&reply, "errcode");
    let mut cause = format!("{code} {}", text(&reply, "errmsg"));
    for (_, token) in query.iter().filter(|(name, _)| *name == "access_token") {
        cause = cause.replace(token, "[token]");
    }
    match code.as_str() {
        "" | "0" => Ok(reply),
        code if BUSY.contains(&code) => Err(ProviderError::Unavailable(client.quoted(&cause))),
        _ => Err(ProviderError::Refused(client.quoted(&cause))),
    }
}
