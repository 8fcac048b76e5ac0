//! WeCom's API for the app 1000002, answering as its documents say.
//!
//! The code `good` is the member 42, `member:ID:ANYTHING` is that member, and `visitor` is an outsider.
//! The member `hidden` is outside the app's range, `disabled` is disabled, and `offline` has no WeChat.

use std::collections::HashMap;

use serde_json::{Value, json};

use crate::{outside::Endpoint, third_parties::CLIENT_SECRET};

pub fn wecom() -> Endpoint {
    Endpoint::start(|request| {
        let (path, query) = request.target.split_once('?').unwrap_or((&request.target, ""));
        let mut given: HashMap<String, String> =
            serde_json::from_str(&request.body).unwrap_or_default();
        given.extend(form_urlencoded::parse(query.as_bytes()).into_owned());
        let reply = match answer(path, |name| given.get(name).map_or("", String::as_str)) {
            Ok(mut reply) => {
                reply["errcode"] = 0.into();
                reply
            }
            Err(code) => json!({"errcode": code, "errmsg": format!("no: {}", request.target)}),
        };
        (200, reply.to_string())
    })
}

fn answer<'a>(path: &str, given: impl Fn(&str) -> &'a str) -> Result<Value, i32> {
    let id = given("userid");
    match path.trim_start_matches("/cgi-bin/") {
        "gettoken" if given("corpsecret") != CLIENT_SECRET => Err(40001),
        "gettoken" => Ok(json!({"access_token": "corp-token", "expires_in": 7200})),
        _ if given("access_token") != "corp-token" => Err(40014),
        "agent/get" if given("agentid") == "1000002" => Ok(json!({"close": 0})),
        "agent/get" => Err(301002),
        "auth/getuserinfo" => match given("code").split(':').collect::<Vec<_>>()[..] {
            ["good"] => Ok(json!({"userid": "42"})),
            ["member", id, _] => Ok(json!({"userid": id})),
            ["visitor"] => Ok(json!({"openid": "o-visitor", "external_userid": "customer"})),
            ["busy"] => Err(-1),
            _ => Err(40029),
        },
        "user/get" if id == "hidden" => Err(60011),
        "user/get" => Ok(json!({
            "userid": id, "name": "林小满", "department": [4, 12], "main_department": 12,
            "direct_leader": ["boss"], "status": if id == "disabled" { 2 } else { 1 },
        })),
        "user/convert_to_openid" if id == "offline" => Err(43004),
        "user/convert_to_openid" => Ok(json!({"openid": format!("o-{id}")})),
        _ => Err(48002),
    }
}
