//! An OpenID provider, GitHub and WeChat in one server, answering as their documents say.
//!
//! A test chooses the outcome by its code. `good` is the person 42, and a JSON object changes what is
//! said of them. `busy` meets an outage, `slow` no answer, and `huge` an endless one. Any other is refused.

use std::{collections::HashMap, thread::sleep, time::Duration};

use aws_lc_rs::signature::{Ed25519KeyPair, KeyPair};
use base64::{
    Engine,
    prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD as URL_SAFE},
};
use serde_json::{Value, json};

use crate::{Endpoint, Received};

/// The secret of the client `app`, and of `post-app`, which must send it in the form.
pub const CLIENT_SECRET: &str = "hunter2+/";

type Answer = (u16, Value);

struct Call<'a> {
    request: &'a Received,
    path: &'a str,
    /// From the query and the body.
    given: HashMap<String, String>,
}

pub fn third_parties() -> Endpoint {
    third_parties_with(|_, usual| usual)
}

/// `alter` gets each request with its usual status and body, and gives those to send.
pub fn third_parties_with(
    alter: impl Fn(&Received, (u16, Vec<u8>)) -> (u16, Vec<u8>) + Send + Sync + 'static,
) -> Endpoint {
    let key = Ed25519KeyPair::generate().unwrap();
    Endpoint::with_bytes(move |request| {
        let (path, query) = request.target.split_once('?').unwrap_or((&request.target, ""));
        let form = |text: &str| form_urlencoded::parse(text.as_bytes()).into_owned().collect();
        let mut given: HashMap<_, _> =
            serde_json::from_str(&request.body).unwrap_or_else(|_| form(&request.body));
        given.extend(form(query));
        let call = Call { request, path, given };
        match call.code() {
            "slow" => sleep(Duration::from_secs(60)),
            "huge" => return (200, vec![b' '; 2 << 20]),
            _ => {}
        }
        let (status, body) =
            call.github().or_else(|| call.wechat()).unwrap_or_else(|| call.oidc(&key));
        let body = body.as_str().map_or_else(|| body.to_string(), str::to_owned);
        alter(request, (status, body.into()))
    })
}

/// In `claims`, `alg` replaces the header's, and `signed` the text that is signed.
fn jwt(key: &Ed25519KeyPair, claims: &Value) -> String {
    let header = json!({"alg": claims.get("alg").unwrap_or(&json!("EdDSA"))});
    let signed = [&header, claims].map(|part| URL_SAFE.encode(part.to_string())).join(".");
    let signature = key.sign(claims["signed"].as_str().unwrap_or(&signed).as_bytes());
    format!("{signed}.{}", URL_SAFE.encode(signature))
}

fn merged(mut usual: Value, changes: &Value) -> Value {
    usual.as_object_mut().unwrap().extend(changes.as_object().cloned().unwrap_or_default());
    usual
}

impl Call<'_> {
    fn get(&self, name: &str) -> &str {
        self.given.get(name).map_or("", String::as_str)
    }

    fn header(&self, name: &str) -> &str {
        self.request.headers.get(name).map_or("", String::as_str)
    }

    fn code(&self) -> &str {
        if self.given.contains_key("js_code") { self.get("js_code") } else { self.get("code") }
    }

    /// What the code asks for, and an access token that carries the same.
    fn redeemed(&self) -> Option<(Value, String)> {
        let code = if self.code() == "good" { "{}" } else { self.code() };
        Some((serde_json::from_str(code).ok()?, URL_SAFE.encode(code)))
    }

    fn carried(&self) -> Value {
        let token = self
            .header("authorization")
            .strip_prefix("Bearer ")
            .unwrap_or(self.get("access_token"));
        serde_json::from_slice(&URL_SAFE.decode(token).unwrap()).unwrap()
    }

    fn oidc(&self, key: &Ed25519KeyPair) -> Answer {
        let issuer = format!("http://{}", self.header("host"));
        let basic = format!("Basic {}", BASE64_STANDARD.encode("app:hunter2%2B%2F"));
        let is_post_client =
            self.get("client_id") == "post-app" && self.get("client_secret") == CLIENT_SECRET;
        match (self.path, self.redeemed()) {
            ("/.well-known/openid-configuration", _) => {
                let names =
                    ["authorization_endpoint", "token_endpoint", "userinfo_endpoint", "jwks_uri"];
                let endpoints =
                    Value::from_iter(names.map(|name| (name, format!("{issuer}/{name}"))));
                (200, merged(endpoints, &json!({"issuer": issuer})))
            }
            ("/jwks_uri", _) => (
                200,
                json!({"keys": [{"kty": "OKP", "crv": "Ed25519", "x": URL_SAFE.encode(key.public_key())}]}),
            ),
            ("/userinfo_endpoint", _) => {
                let asked = self.carried();
                let usual = json!({"sub": asked.get("sub").unwrap_or(&json!("42"))});
                match asked.get("signed_userinfo") {
                    Some(claims) => (200, jwt(key, &merged(usual, claims)).into()),
                    None => (200, merged(usual, &asked["userinfo"])),
                }
            }
            _ if self.header("authorization") != basic && !is_post_client => {
                (401, json!({"error": "invalid_client"}))
            }
            _ if self.code() == "busy" => (502, json!({"error": "upstream"})),
            (_, None) => {
                (400, json!({"error": "invalid_grant", "error_description": CLIENT_SECRET}))
            }
            (_, Some((asked, token))) => {
                let usual = json!({"iss": issuer, "aud": "app", "sub": "42", "nonce": "the-nonce", "exp": 9e9});
                (200, json!({"access_token": token, "id_token": jwt(key, &merged(usual, &asked))}))
            }
        }
    }

    fn github(&self) -> Option<Answer> {
        Some(match (self.path, self.redeemed()) {
            ("/user" | "/user/emails", _) if self.header("user-agent").is_empty() => {
                (403, json!({}))
            }
            ("/user", _) => (
                200,
                merged(
                    json!({"id": 42, "login": "octo", "name": null, "email": "public@example"}),
                    &self.carried(),
                ),
            ),
            ("/user/emails", _) => {
                self.carried().get("emails").map_or((404, json!({})), |list| (200, list.clone()))
            }
            (path, _) if path != "/login/oauth/access_token" => return None,
            _ if self.header("accept") != "application/json" => {
                (200, json!("access_token=in-a-form"))
            }
            _ if self.get("client_secret") != CLIENT_SECRET => {
                (200, json!({"error": "incorrect_client_credentials"}))
            }
            _ if self.code() == "busy" => (503, json!("Unicorn!")),
            (_, None) => (200, json!({"error": "bad_verification_code"})),
            (_, Some((_, token))) => (200, json!({"access_token": token})),
        })
    }

    fn wechat(&self) -> Option<Answer> {
        let error =
            |code: i32| json!({"errcode": code, "errmsg": format!("no: {}", self.request.target)});
        let body = match (self.path, self.redeemed()) {
            ("/sns/userinfo", _) => merged(
                json!({"nickname": "微信用户", "headimgurl": "https://example/a.png"}),
                &self.carried(),
            ),
            ("/wxa/business/getuserphonenumber", _)
                if self.get("access_token") != "app-token" || self.get("openid").is_empty() =>
            {
                error(40001)
            }
            ("/wxa/business/getuserphonenumber", _) => {
                json!({"errcode": 0, "phone_info": {"purePhoneNumber": self.code(), "countryCode": 86, "watermark": {"appid": "app"}}})
            }
            (path, _) if !path.starts_with("/sns/") && path != "/cgi-bin/stable_token" => {
                return None;
            }
            _ if self.get("secret") != CLIENT_SECRET => error(40125),
            ("/cgi-bin/stable_token", _) => {
                json!({"access_token": "app-token", "expires_in": 7200})
            }
            _ if self.code() == "busy" => error(-1),
            (_, None) => error(40029),
            (_, Some((asked, token))) => merged(
                json!({"access_token": token, "openid": "42", "session_key": "hunter2"}),
                &asked,
            ),
        };
        Some((200, body))
    }
}
