//! Tencent Cloud SMS: `SendSms` of version 2021-01-11, signed with TC3-HMAC-SHA256.

use std::sync::Arc;

use async_trait::async_trait;
use serde::Deserialize;
use serde_json::{Value, json};
use url::{Position, Url};
use userme_domain::{Address, Channel, Invalid, Region};
use userme_ports::{Clock, CodeSender, Content, Message, SendError};

use super::{gateways::unsupported, settings::GatewaySettings, tc3};
use crate::{
    http::Http,
    kinds::{required, web_url},
};

const DEFAULT_URL: &str = "https://sms.tencentcloudapi.com/";
/// Refusals that send nothing, and pass by themselves within a code's life.
const TEMPORARY: [&str; 2] = ["RequestLimitExceeded", "LimitExceeded.PhoneNumberThirtySecondLimit"];

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Settings {
    url: Option<String>,
    region: Option<String>,
    secret_id: String,
    secret_key: String,
    app_id: String,
    sign_name: String,
    template_id: String,
    foreign_template_id: Option<String>,
    foreign_sign_name: Option<String>,
    notice_template_id: Option<String>,
    foreign_notice_template_id: Option<String>,
    template_has_minutes: bool,
}

impl GatewaySettings for Settings {
    fn sender(&self, clock: Arc<dyn Clock>) -> Result<Arc<dyn CodeSender>, Invalid> {
        let url = web_url("url", self.url.as_deref().unwrap_or(DEFAULT_URL))?;
        let options = TencentOptions {
            region: self.region.clone().unwrap_or_else(|| "ap-guangzhou".into()),
            secret_id: required("secret_id", &self.secret_id)?.into(),
            secret_key: required("secret_key", &self.secret_key)?.into(),
            app_id: required("app_id", &self.app_id)?.into(),
            sign_name: self.sign_name.clone(),
            template_id: self.template_id.clone(),
            foreign_template_id: self.foreign_template_id.clone(),
            notice_template_id: self.notice_template_id.clone(),
            foreign_sign_name: self.foreign_sign_name.clone(),
            foreign_notice_template_id: self.foreign_notice_template_id.clone(),
            template_has_minutes: self.template_has_minutes,
        };
        if self.foreign_template_id.is_none() || !self.template_id.is_empty() {
            required("sign_name", &self.sign_name)?;
            required("template_id", &self.template_id)?;
        }
        Ok(Arc::new(TencentSms::new(url, options, clock)))
    }

    fn secret(&self) -> &str {
        &self.secret_key
    }

    fn check_countries(&self, countries: &[Region]) -> Result<(), Invalid> {
        let mainland: Region = "CN".parse()?;
        let missing = |key, place| {
            Err(Invalid::new(key, format!("is needed, since codes may be asked for {place}")))
        };
        if countries.contains(&mainland) && self.template_id.is_empty() {
            return missing("template_id", "in mainland China");
        }
        if countries.iter().any(|it| *it != mainland) && self.foreign_template_id.is_none() {
            return missing("foreign_template_id", "outside mainland China");
        }
        Ok(())
    }
}

/// It has no `Debug`, to keep the key out of logs.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct TencentOptions {
    pub region: String,
    pub secret_id: String,
    pub secret_key: String,
    pub app_id: String,
    /// For numbers in mainland China.
    pub sign_name: String,
    /// For numbers in mainland China.
    pub template_id: String,
    /// For numbers outside mainland China.
    pub foreign_template_id: Option<String>,
    /// Whether the code's templates take the minutes that it lasts, after the code.
    pub template_has_minutes: bool,
    /// Tells an old mainland number of a change. It takes no parameter.
    pub notice_template_id: Option<String>,
    /// The notice's template outside mainland China.
    pub foreign_notice_template_id: Option<String>,
    /// The sign outside mainland China, where it is optional.
    pub foreign_sign_name: Option<String>,
}

pub struct TencentSms {
    url: Url,
    options: TencentOptions,
    clock: Arc<dyn Clock>,
    http: Http,
}

impl TencentSms {
    pub fn new(url: Url, options: TencentOptions, clock: Arc<dyn Clock>) -> Self {
        Self { url, options, clock, http: Http::default() }
    }

    fn body(&self, Message { to, content, .. }: &Message) -> Result<Value, SendError> {
        let options = &self.options;
        let Address::Phone(_) = to else { return Err(unsupported(to.channel())) };
        let number = to.to_string();
        let is_mainland = number.starts_with("+86");
        let (setting, template) = match (content, is_mainland) {
            (Content::Code { .. }, true) => ("template_id", Some(&options.template_id)),
            (Content::Code { .. }, false) => {
                ("foreign_template_id", options.foreign_template_id.as_ref())
            }
            (Content::Changed(_), true) => {
                ("notice_template_id", options.notice_template_id.as_ref())
            }
            (Content::Changed(_), false) => {
                ("foreign_notice_template_id", options.foreign_notice_template_id.as_ref())
            }
            _ => return Err(unsupported(to.channel())),
        };
        let template = template.filter(|id| !id.is_empty());
        let template = template.ok_or_else(|| bad_template(setting, "is not set"))?;
        let mut parameters = Vec::new();
        if let Content::Code { code, expires_in } = content {
            parameters.push(code.clone());
            parameters.extend(options.template_has_minutes.then(|| (expires_in / 60).to_string()));
        }
        let mut body = json!({
            "PhoneNumberSet": [number],
            "SmsSdkAppId": options.app_id,
            "TemplateId": template,
            "TemplateParamSet": parameters,
        });
        let sign =
            if is_mainland { Some(&options.sign_name) } else { options.foreign_sign_name.as_ref() };
        if let Some(sign) = sign {
            body["SignName"] = sign.as_str().into();
        }
        Ok(body)
    }

    /// Returns the reply's `Response`, unless that refuses the whole request.
    async fn call(&self, action: &str, body: Value) -> Result<Value, SendError> {
        let TencentOptions { secret_id, secret_key, region, .. } = &self.options;
        let body = body.to_string();
        let now = self.clock.now();
        let host = &self.url[Position::BeforeHost..Position::AfterPort];
        let authorization = tc3::authorization(secret_id, secret_key, "sms", host, now, &body);
        let reply = self.http.deliver(&self.url, |request| {
            request
                .header("content-type", tc3::CONTENT_TYPE)
                .header("authorization", authorization)
                .header("x-tc-action", action)
                .header("x-tc-version", "2021-01-11")
                .header("x-tc-region", region)
                .header("x-tc-timestamp", now.timestamp())
                .body(body)
        });
        let json = reply.await?.successful().and_then(|reply| reply.json());
        let response = json.map_err(SendError::Unreachable)?["Response"].clone();
        if response["Error"].is_object() {
            outcome(&response["Error"])?;
        }
        Ok(response)
    }

    /// Checks that a code's template is approved. `false` if the key may not read templates.
    async fn check_template(&self, key: &str, id: &str, abroad: bool) -> Result<bool, SendError> {
        let id: u64 = id.parse().map_err(|_| bad_template(key, "is not a number"))?;
        let query = json!({"International": u8::from(abroad), "TemplateIdSet": [id]});
        let response = match self.call("DescribeSmsTemplateList", query).await {
            Err(SendError::Refused { code, .. }) if !would_stop_sending(&code) => return Ok(false),
            response => response?,
        };
        let Some(found) = response["DescribeTemplateStatusSet"].as_array() else {
            return Ok(false);
        };
        let Some(template) = found.iter().find(|template| template["StatusCode"] == 0) else {
            return Err(bad_template(key, "is not an approved template for these numbers"));
        };
        let takes_minutes = template["TemplateContent"].as_str().map(|text| text.contains("{2}"));
        if takes_minutes == Some(!self.options.template_has_minutes) {
            return Err(bad_template(key, "has other parameters than template_has_minutes says"));
        }
        Ok(true)
    }
}

#[async_trait]
impl CodeSender for TencentSms {
    fn reaches(&self, channel: Channel) -> bool {
        channel == Channel::Sms
    }

    async fn send(&self, message: &Message) -> Result<(), SendError> {
        outcome(&self.call("SendSms", self.body(message)?).await?["SendStatusSet"][0])
    }

    async fn probe(&self, _: Channel) -> Result<bool, SendError> {
        let mut checked = true;
        if !self.options.template_id.is_empty() {
            checked &= self.check_template("template_id", &self.options.template_id, false).await?;
        }
        if let Some(id) = &self.options.foreign_template_id {
            checked &= self.check_template("foreign_template_id", id, true).await?;
        }
        Ok(checked)
    }
}

/// Reads the status of the whole request, or of its one number. Either can refuse inside a 200.
fn outcome(status: &Value) -> Result<(), SendError> {
    let reason = status["Message"].as_str().unwrap_or_default().to_owned();
    match status["Code"].as_str() {
        Some("Ok") => Ok(()),
        Some(code) if TEMPORARY.iter().any(|start| code.starts_with(start)) => {
            Err(SendError::Temporary { code: code.to_owned(), reason })
        }
        Some(code) => Err(SendError::Refused { code: code.to_owned(), reason }),
        None => Err(SendError::Unreachable("the reply has neither a status nor an error".into())),
    }
}

/// Whether a refusal to list templates would hit `SendSms` too. A key may be allowed only to send.
fn would_stop_sending(code: &str) -> bool {
    (code.starts_with("AuthFailure") && !code.ends_with("UnauthorizedOperation"))
        || code.contains("Region")
        || code.contains("Template")
}

fn bad_template(key: &str, problem: &str) -> SendError {
    SendError::Refused { code: "no_template".into(), reason: format!("sms.{key} {problem}") }
}
