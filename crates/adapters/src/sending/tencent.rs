//! Tencent Cloud SMS: `SendSms` of version 2021-01-11, signed with TC3-HMAC-SHA256.

use std::sync::Arc;

use async_trait::async_trait;
use aws_lc_rs::hmac;
use serde::Deserialize;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use url::{Position, Url};
use userme_domain::{Address, Channel, Invalid, Timestamp};
use userme_ports::{Clock, CodeSender, Content, Message, SendError};

use super::{gateways::unsupported, settings::GatewaySettings};
use crate::{
    http::Http,
    kinds::{required, web_url},
};

const DEFAULT_URL: &str = "https://sms.tencentcloudapi.com/";
const CONTENT_TYPE: &str = "application/json; charset=utf-8";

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
    notice_template_id: Option<String>,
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
            sign_name: required("sign_name", &self.sign_name)?.into(),
            template_id: required("template_id", &self.template_id)?.into(),
            foreign_template_id: self.foreign_template_id.clone(),
            notice_template_id: self.notice_template_id.clone(),
            template_has_minutes: self.template_has_minutes,
        };
        Ok(Arc::new(TencentSms::new(url, options, clock)))
    }

    fn secret(&self) -> &str {
        &self.secret_key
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
    pub sign_name: String,
    /// For numbers in mainland China.
    pub template_id: String,
    /// For the others.
    pub foreign_template_id: Option<String>,
    /// Whether the code's templates take the minutes that it lasts, after the code.
    pub template_has_minutes: bool,
    /// Tells an old number of a change. It takes no parameter.
    pub notice_template_id: Option<String>,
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

    fn body(&self, Message { to, content, .. }: &Message) -> Result<String, SendError> {
        let (options, number) = (&self.options, to.to_string());
        let missing = |setting: &str| SendError::Refused {
            code: "no_template".into(),
            reason: format!("sms.{setting} is not set"),
        };
        let (template, parameters) = match (to, content) {
            (Address::Phone(_), Content::Code { code, expires_in }) => {
                let template = match number.starts_with("+86") {
                    true => Some(&options.template_id),
                    false => options.foreign_template_id.as_ref(),
                };
                let minutes = options.template_has_minutes.then(|| (expires_in / 60).to_string());
                let parameters = [code.clone()].into_iter().chain(minutes).collect();
                (template.ok_or_else(|| missing("foreign_template_id"))?, parameters)
            }
            (Address::Phone(_), Content::Changed(_)) => {
                let template = options.notice_template_id.as_ref();
                (template.ok_or_else(|| missing("notice_template_id"))?, Vec::new())
            }
            _ => return Err(unsupported(to.channel())),
        };
        let body = json!({
            "PhoneNumberSet": [number],
            "SmsSdkAppId": options.app_id,
            "SignName": options.sign_name,
            "TemplateId": template,
            "TemplateParamSet": parameters,
        });
        Ok(body.to_string())
    }
}

#[async_trait]
impl CodeSender for TencentSms {
    fn reaches(&self, channel: Channel) -> bool {
        channel == Channel::Sms
    }

    async fn send(&self, message: &Message) -> Result<(), SendError> {
        let (body, now) = (self.body(message)?, self.clock.now());
        let host = &self.url[Position::BeforeHost..Position::AfterPort];
        let authorization = authorization(&self.options, "sms", host, now, &body);
        let reply = self.http.post(&self.url, |request| {
            request
                .header("content-type", CONTENT_TYPE)
                .header("authorization", authorization)
                .header("x-tc-action", "SendSms")
                .header("x-tc-version", "2021-01-11")
                .header("x-tc-region", &self.options.region)
                .header("x-tc-timestamp", now.timestamp())
                .body(body)
        });
        let reply = reply.await.and_then(|reply| reply.successful()?.json());
        outcome(&reply.map_err(SendError::Unreachable)?["Response"])
    }
}

/// A 200 can refuse the whole request, or its one number.
fn outcome(response: &Value) -> Result<(), SendError> {
    let verdict = response.get("Error").filter(|error| error.is_object());
    let verdict = verdict.unwrap_or(&response["SendStatusSet"][0]);
    match verdict["Code"].as_str() {
        Some("Ok") => Ok(()),
        Some(code) => Err(SendError::Refused {
            code: code.to_owned(),
            reason: verdict["Message"].as_str().unwrap_or_default().to_owned(),
        }),
        None => Err(SendError::Unreachable("the reply has neither a status nor an error".into())),
    }
}

fn authorization(
    TencentOptions { secret_id, secret_key, .. }: &TencentOptions,
    service: &str,
    host: &str,
    now: Timestamp,
    body: &str,
) -> String {
    let hash = |text: &str| hex::encode(Sha256::digest(text));
    let canonical = format!(
        "POST\n/\n\ncontent-type:{CONTENT_TYPE}\nhost:{host}\n\ncontent-type;host\n{}",
        hash(body)
    );
    let day = now.date_naive().to_string();
    let scope = format!("{day}/{service}/tc3_request");
    let signed = format!("TC3-HMAC-SHA256\n{}\n{scope}\n{}", now.timestamp(), hash(&canonical));
    let next = |key: Vec<u8>, text: &&str| {
        hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, &key), text.as_bytes()).as_ref().to_vec()
    };
    let steps = [&day, service, "tc3_request", &signed];
    let signature = hex::encode(steps.iter().fold(format!("TC3{secret_key}").into_bytes(), next));
    format!(
        "TC3-HMAC-SHA256 Credential={secret_id}/{scope}, SignedHeaders=content-type;host, Signature={signature}"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The example of Tencent Cloud's page on signing. In Beijing it is already the next day.
    #[test]
    fn the_signature_is_the_published_one() {
        let secret_key = "Gu5t9xGARNpq86cd98joQYCN3EXAMPLE".into();
        let options = TencentOptions { secret_id: "ID".into(), secret_key, ..Default::default() };
        let body = r#"{"Limit": 1, "Filters": [{"Values": ["\u672a\u547d\u540d"], "Name": "instance-name"}]}"#;
        let now = Timestamp::from_timestamp(1551113065, 0).unwrap();
        assert_eq!(
            authorization(&options, "cvm", "cvm.tencentcloudapi.com", now, body),
            "TC3-HMAC-SHA256 Credential=ID/2019-02-25/cvm/tc3_request, SignedHeaders=content-type;host, \
             Signature=72e494ea809ad7a8c8f7a4507b9bddcbaa8e581f516e8da2f66e2c5a96525168"
        );
    }

    #[test]
    fn a_200_can_refuse() {
        let whole =
            json!({"Error": {"Code": "AuthFailure.SignatureFailure", "Message": "bad key"}});
        let refusal = outcome(&whole).unwrap_err().to_string();
        assert_eq!(refusal, "refused with AuthFailure.SignatureFailure: bad key");
        assert!(matches!(outcome(&json!({"SendStatusSet": []})), Err(SendError::Unreachable(_))));
    }
}
