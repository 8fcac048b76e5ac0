//! The suites of senders and receivers, on each adapter.

use std::sync::Arc;

use serde_json::{Value, json};
use userme_adapters::{
    SystemClock,
    sending::{Gateways, MailOptions, SmsHook, SmtpSender, TencentOptions, TencentSms},
    webhooks::{HttpReceiver, SignedEndpoint},
};
use userme_domain::{Address, Channel};
use userme_ports::{
    CodeSender, Content, Message, SendError,
    contract::{code_sender, event_receiver},
};
use userme_tests::{Endpoint, MailServer};

const REFUSED: &str = "+8613000000009";

fn last_body(endpoint: &Endpoint) -> String {
    endpoint.received().pop().unwrap().body
}

fn signed(endpoint: &Endpoint) -> SignedEndpoint {
    SignedEndpoint::new(endpoint.url.parse().unwrap(), &"A".repeat(32), Arc::new(SystemClock))
        .unwrap()
}

#[tokio::test]
async fn webhook() {
    let hook = Endpoint::start(|request| {
        (if request.body.contains("gone") { 410 } else { 200 }, String::new())
    });
    event_receiver(&HttpReceiver(signed(&hook)), || last_body(&hook)).await;
}

#[tokio::test]
async fn smtp() {
    let (server, mut options) = (MailServer::start(), MailOptions::default());
    (options.smtp_url, options.from) = (server.url.clone(), "应用 <no-reply@app.example>".into());
    let sender = Arc::new(SmtpSender::new(&options).unwrap());
    let last = || server.received().pop().unwrap().1;
    code_sender(&*sender, last).await;
    code_sender(&Gateways(vec![sender]), last).await;
}

#[tokio::test]
async fn hook() {
    // A redirect is a refusal too.
    let hook = Endpoint::start(|request| {
        (if request.body.contains(REFUSED) { 307 } else { 204 }, String::new())
    });
    let sender = SmsHook(signed(&hook));
    code_sender(&sender, || last_body(&hook)).await;
    assert_eq!(hook.received().len(), 3);
}

#[tokio::test]
async fn tencent() {
    let gateway = Endpoint::start(|request| {
        let code = if request.body.contains(REFUSED) {
            "LimitExceeded.PhoneNumberOneHourLimit"
        } else {
            "Ok"
        };
        (
            200,
            json!({"Response": {"SendStatusSet": [{"Code": code, "Message": "text"}]}}).to_string(),
        )
    });
    let mut options = TencentOptions::default();
    (options.secret_id, options.region, options.app_id) =
        ("ID".into(), "ap-beijing".into(), "14".into());
    (options.sign_name, options.template_id) = ("应用".into(), "1".into());
    (options.notice_template_id, options.template_has_minutes) = (Some("2".into()), true);
    let sender = TencentSms::new(gateway.url.parse().unwrap(), options, Arc::new(SystemClock));
    code_sender(&sender, || last_body(&gateway)).await;

    let first = &gateway.received().into_iter().find(|call| call.body.contains("402817")).unwrap();
    assert_eq!(
        serde_json::from_str::<Value>(&first.body).unwrap(),
        json!({
            "PhoneNumberSet": ["+8613000000001"], "SmsSdkAppId": "14", "SignName": "应用",
            "TemplateId": "1", "TemplateParamSet": ["402817", "10"],
        })
    );
    assert_eq!(
        ["x-tc-action", "x-tc-version", "x-tc-region", "content-type"]
            .map(|name| &first.headers[name]),
        ["SendSms", "2021-01-11", "ap-beijing", "application/json; charset=utf-8"]
    );
    assert!(first.headers["authorization"].starts_with("TC3-HMAC-SHA256 Credential=ID/"));
}

fn sms(to: &str, content: Content) -> Message {
    Message::new(Address::phone(to, Default::default()).unwrap(), content, Default::default())
}

fn code() -> Content {
    Content::Code { code: "402817".into(), expires_in: 600 }
}

fn tencent_at(url: &str, foreign_sign: Option<&str>) -> TencentSms {
    let mut options = TencentOptions::default();
    options.sign_name = "应用".into();
    options.template_id = "1".into();
    options.notice_template_id = Some("2".into());
    options.foreign_template_id = Some("3".into());
    options.foreign_notice_template_id = Some("4".into());
    options.foreign_sign_name = foreign_sign.map(str::to_owned);
    TencentSms::new(url.parse().unwrap(), options, Arc::new(SystemClock))
}

#[tokio::test]
async fn tencent_uses_the_foreign_templates_and_sign_abroad() {
    let taken = json!({"Response": {"SendStatusSet": [{"Code": "Ok"}]}});
    let gateway = Endpoint::start(move |_| (200, taken.to_string()));
    let notice = || Content::Changed(Channel::Sms);
    for (to, content, foreign_sign, template, sign) in [
        ("+8613000000001", notice(), Some("App"), "2", Some("应用")),
        ("+85251234567", notice(), None, "4", None),
        ("+85251234567", code(), None, "3", None),
        ("+85251234567", code(), Some("App"), "3", Some("App")),
    ] {
        tencent_at(&gateway.url, foreign_sign).send(&sms(to, content)).await.unwrap();
        let body: Value = serde_json::from_str(&last_body(&gateway)).unwrap();
        assert_eq!(
            (body["TemplateId"].as_str(), body["SignName"].as_str()),
            (Some(template), sign)
        );
    }
}

#[tokio::test]
async fn a_failure_is_temporary_only_if_no_sms_can_have_been_sent() {
    let is_temporary = async |sender: &dyn CodeSender| {
        let error = sender.send(&sms("+8613000000001", code())).await.unwrap_err();
        matches!(error, SendError::Temporary { .. })
    };
    for (status, expected) in [(429, true), (503, true), (500, false), (504, false)] {
        let hook = Endpoint::start(move |_| (status, String::new()));
        assert_eq!(is_temporary(&SmsHook(signed(&hook))).await, expected, "{status}");
    }
    for (response, expected) in [
        (json!({"Error": {"Code": "RequestLimitExceeded"}}), true),
        (json!({"Error": {"Code": "InternalError.Timeout"}}), false),
        (json!({"SendStatusSet": [{"Code": "LimitExceeded.PhoneNumberThirtySecondLimit"}]}), true),
        (json!({"SendStatusSet": [{"Code": "LimitExceeded.PhoneNumberDailyLimit"}]}), false),
        (json!({"SendStatusSet": []}), false),
    ] {
        let gateway = Endpoint::start(move |_| (200, json!({"Response": response}).to_string()));
        assert_eq!(is_temporary(&tencent_at(&gateway.url, None)).await, expected);
    }
    // Bound, so that no one else gets the port, but not listening.
    let closed = tokio::net::TcpSocket::new_v4().unwrap();
    closed.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    assert!(
        is_temporary(&tencent_at(&format!("http://{}", closed.local_addr().unwrap()), None)).await
    );
}
