//! WeCom (企业微信): a company's self-built app, by QR code in a browser, or silently inside WeCom.

use std::sync::Arc;

use async_trait::async_trait;
use serde::Deserialize;
use serde_json::{Value, json};
use userme_domain::{Identity, Invalid, Membership};
use userme_ports::{AuthorizationRequest, Clock, ProviderCode, ProviderError, SignInProvider};

use super::{
    client::{
        ClientOptions, check_iss, display_name, endpoint, needed, parameter, text, with_query,
    },
    settings::KindSettings,
    wechat,
    wechat_api::{Api, ApiError, Request, check_state},
};
use crate::{kinds::required, tokens::IssuerOptions};

const LOGIN_SITE: &str = "https://login.work.weixin.qq.com";
const API: &str = "https://qyapi.weixin.qq.com";
/// A member's `status`. The others are disabled, not yet activated, and gone from the company.
const ACTIVE: &str = "1";

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Settings {
    agent_id: String,
}

impl KindSettings for Settings {
    fn provider(
        &self,
        client: ClientOptions,
        _: Option<IssuerOptions>,
        _: Arc<dyn Clock>,
    ) -> Result<Arc<dyn SignInProvider>, Invalid> {
        if client.scope.is_some() {
            return Err(Invalid::new("scope", "has no effect for this kind"));
        }
        Ok(Arc::new(WeCom::new(client, required("agent_id", &self.agent_id)?.into())))
    }

    fn is_company_directory(&self) -> bool {
        true
    }

    fn app_user_agent(&self) -> Option<&'static str> {
        Some("wxwork")
    }
}

pub struct WeCom {
    api: Api,
    agent_id: String,
}

impl WeCom {
    /// The client's id is the company's CorpID, and its secret is that of the app `agent_id`.
    pub fn new(options: ClientOptions, agent_id: String) -> Self {
        Self { api: Api::new(options, API), agent_id }
    }

    async fn call(&self, request: Request<'_>) -> Result<Value, ApiError> {
        let ClientOptions { id, secret, .. } = self.api.options();
        let credentials = [("corpid", id.as_str()), ("corpsecret", secret)];
        self.api.call_as_app(&Request::get("/cgi-bin/gettoken", &credentials), &request).await
    }

    /// WeCom gives a code to outsiders too: they have no `userid`, or, if they are of a partner
    /// company, one that starts with its CorpID and a slash.
    async fn user_id(&self, code: &str) -> Result<String, ProviderError> {
        let visitor =
            self.call(Request::get("/cgi-bin/auth/getuserinfo", &[("code", code)])).await?;
        let id = needed(&visitor, "userid").or_else(|_| needed(&visitor, "UserId")).ok();
        id.filter(|id| !id.contains('/')).ok_or_else(|| {
            ProviderError::Refused("this person is not a member of the company".into())
        })
    }
}

#[async_trait]
impl SignInProvider for WeCom {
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
        let options = self.api.options();
        if extra.iter().any(|(name, value)| name == "display" && value == "app") {
            let query = [
                ("appid", options.id.as_str()),
                ("redirect_uri", &request.page),
                ("response_type", "code"),
                ("scope", "snsapi_base"),
                ("state", state),
                ("agentid", &self.agent_id),
            ];
            let url = endpoint(&options.url, wechat::SITE, "/connect/oauth2/authorize")?;
            return Ok(format!("{}#wechat_redirect", with_query(url, &query, &[])));
        }
        let mut query = vec![
            ("login_type", "CorpApp"),
            ("appid", options.id.as_str()),
            ("agentid", &self.agent_id),
            ("redirect_uri", &request.page),
            ("state", state),
        ];
        query.extend(parameter(extra, "lang").map(|language| ("lang", language)));
        Ok(with_query(endpoint(&options.url, LOGIN_SITE, "/wwlogin/sso/login")?, &query, &[])
            .into())
    }

    async fn redeem(&self, code: &ProviderCode) -> Result<Identity, ProviderError> {
        check_iss(code, |_| false)?;
        let id = self.user_id(&code.code).await?;
        let query = [("userid", id.as_str())];
        let (member, converted) = tokio::join!(
            self.call(Request::get("/cgi-bin/user/get", &query)),
            self.call(Request::post("/cgi-bin/user/convert_to_openid", json!({"userid": id}))),
        );
        // This is where a member outside the app's visible range is refused.
        let member = member?;
        if text(&member, "status") != ACTIVE {
            return Err(ProviderError::Refused("this member is not active in the company".into()));
        }
        let mut membership = Membership::default();
        membership.corp_id = self.api.options().id.clone();
        membership.open_id = match converted.map_err(ProviderError::from) {
            Ok(reply) => text(&reply, "openid"),
            // A member who has not connected WeChat has none.
            Err(ProviderError::Refused(_)) => String::new(),
            // Without it, a user who is known only by their open id would get a second account.
            Err(outage) => return Err(outage),
        };
        let main = member.get("main_department").unwrap_or(&member["department"][0]);
        membership.main_dep = main.as_u64().map(|id| id.to_string()).unwrap_or_default();
        membership.parent_user_id = member["direct_leader"][0].as_str().unwrap_or_default().into();
        // Ids ignore letter case, so take the directory's spelling.
        let mut identity = Identity::new(needed(&member, "userid")?);
        identity.name = display_name(&member, "name");
        identity.picture = text(&member, "avatar");
        identity.membership = Some(membership);
        Ok(identity)
    }

    /// Reading the app tries the secret, `agent_id` and the app's list of trusted IP addresses.
    async fn probe(&self) -> Result<bool, ProviderError> {
        let app =
            self.call(Request::get("/cgi-bin/agent/get", &[("agentid", &self.agent_id)])).await?;
        if text(&app, "close") == "1" {
            return Err(ProviderError::Refused("the app is switched off".into()));
        }
        Ok(true)
    }
}
