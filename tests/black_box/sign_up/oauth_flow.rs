//! The authorization request to a provider and its callback, and its traps.

use std::collections::HashMap;

use serde_json::{Value, json};
use userme::domain::pkce_challenge;
use userme_tests::{CLIENT_SECRET, Database, Endpoint, on_both_engines, third_parties};

use super::rig::{OPEN, Rig, with};
use crate::harness::{Client, Reply, Site};

on_both_engines!(a_code_and_its_token_work_once_and_only_for_the_device_that_began);

pub(super) const PAGE: &str = "https://app.example/login";

/// `corp`, `github`, `wechat`, `official` and `mini` make users. `closed` does not, and trusts phones.
pub(super) fn with_providers(database: Database, settings: &str) -> (Rig, Endpoint) {
    let server = third_parties();
    let (url, mini) = (&server.url, "wechat-mini-program");
    let (issuer, creates) =
        (format!("issuer = '{url}'\ncreate_users = true"), "create_users = true");
    let blocks = [
        ("corp", "oidc", issuer.as_str()),
        ("github", "github", creates),
        ("wechat", "wechat", creates),
        ("official", "wechat", "create_users = true\nscope = 'snsapi_base'"),
        ("mini", mini, creates),
        ("closed", mini, "trust_phone = true"),
    ]
    .map(|(id, kind, more)| {
        let client = format!("client_id = 'app'\nclient_secret = '{CLIENT_SECRET}'");
        format!("[[providers]]\nid = '{id}'\nkind = '{kind}'\n{client}\nurl = '{url}'\napi_url = '{url}'\n{more}\n")
    });
    let settings =
        format!("{OPEN}{settings}\n[oauth]\nredirect_urls = ['{PAGE}']\n{}", blocks.concat());
    (Rig::new(database, &settings), server)
}

fn query_of(text: &str) -> HashMap<String, String> {
    let query = text.split_once('?').map_or(text, |(_, query)| query);
    form_urlencoded::parse(query.as_bytes()).into_owned().collect()
}

impl Client {
    fn page_of(&self, provider: &str, page: &str, more: &str) -> Reply {
        let page: String = form_urlencoded::byte_serialize(page.as_bytes()).collect();
        self.get(&format!(
            "/auth/v1/provider/uri?provider_id={provider}&redirect_uri={page}&{more}"
        ))
    }

    /// Goes to the provider, and returns the body to come back with. See [`third_parties`] for `code`.
    pub(super) fn go_to(&self, provider: &str, code: Value) -> Value {
        let page = (!["mini", "closed", "app"].contains(&provider))
            .then(|| self.page_of(provider, PAGE, "state=s").ok());
        let nonce = page.and_then(|page| query_of(page["uri"].as_str().unwrap()).remove("nonce"));
        let fresh =
            || with(json!({"nonce": nonce, "n": rand::random::<u32>()}), code.clone()).to_string();
        let code = code.as_str().map_or_else(fresh, str::to_owned);
        json!({"provider_id": provider, "provider_redirect_uri": PAGE, "provider_code": code})
    }

    pub(super) fn redeem(&self, provider: &str, code: Value) -> Reply {
        self.post("provider/token", self.go_to(provider, code))
    }
}

fn a_code_and_its_token_work_once_and_only_for_the_device_that_began(database: Database) {
    let (rig, provider) = with_providers(database, "");
    let [here, there] = [&rig.here, &rig.there].map(|server| server.with("x-device-id", "a"));
    let stranger = rig.there.with("x-device-id", "b");
    for name in ["corp", "github", "wechat"] {
        let back = here.go_to(name, json!({}));
        for other in [&stranger, &*rig.there] {
            other.post("provider/token", &back).refused(400, "invalid_argument");
        }
        let token = there.post("provider/token", &back).ok();
        here.go_to(name, json!({}));
        assert!(
            here.post("provider/token", &back)
                .refused(400, "invalid_argument")
                .contains("has been used")
        );
        let statuses = [&stranger, &here, &there]
            .map(|client| client.post("signin/with/provider", &token).status);
        assert_eq!(statuses, [400, 200, 400], "{name}");
    }
    assert_eq!(rig.race("provider/token", &rig.here.go_to("mini", json!({}))), 1);
    assert_eq!(rig.race("signin/with/provider", &rig.here.redeem("mini", json!({})).ok()), 1);

    // A thief who begins a sign-in of their own has another nonce and another verifier.
    let stolen = here.go_to("corp", json!({}));
    stranger.go_to("corp", json!({}));
    assert!(
        stranger.post("provider/token", &stolen).refused(400, "invalid_argument").contains("nonce")
    );
    let page = here.page_of("github", PAGE, "state=s").ok();
    here.post("provider/token", with(stolen, json!({"provider_id": "github"}))).ok();
    let exchange =
        provider.received().into_iter().rfind(|call| call.body.contains("code_verifier")).unwrap();
    assert_eq!(
        pkce_challenge(&query_of(&exchange.body)["code_verifier"]),
        query_of(page["uri"].as_str().unwrap())["code_challenge"]
    );
}

#[test]
fn only_a_listed_page_and_harmless_parameters_pass() {
    let (rig, provider) = with_providers(Database::sqlite(), "");
    let device = rig.here.with("x-device-id", "a");
    for page in [
        "//app.example/login",
        "https://app.example/login/../x",
        "https://app.example/login?next=//evil.example",
        "https://app.example@evil.example/login",
        "https://app.example.evil.example/login",
        "https://evil.example/#https://app.example/login",
        "http://app.example/login",
    ] {
        assert!(
            device
                .page_of("corp", page, "state=s")
                .refused(400, "invalid_argument")
                .starts_with("redirect_uri")
        );
    }
    for query in ["state=s%26redirect_uri%3Dx", "state=s&other_params[prompt]=a%23", "state="] {
        device.page_of("corp", PAGE, query).refused(400, "invalid_argument");
    }
    let extra = "state=s&other_params[prompt]=login&other_params[state]=x&other_params[redirect_uri]=x&other_params[nonce]=x";
    let page = device.page_of("corp", "HTTPS://App.Example:443/login", extra).ok();
    let query = query_of(page["uri"].as_str().unwrap());
    assert_eq!(["prompt", "state", "redirect_uri"].map(|name| &query[name]), ["login", "s", PAGE]);
    assert_eq!(query["nonce"].len(), 64);

    let rest =
        "?appid=app&redirect_uri=https%3A%2F%2Fapp.example%2Flogin&response_type=code&scope=";
    for (name, path, scope) in
        [("wechat", "qrconnect", "login"), ("official", "oauth2/authorize", "base")]
    {
        let expected =
            format!("{}/connect/{path}{rest}snsapi_{scope}&state=s#wechat_redirect", provider.url);
        assert_eq!(device.page_of(name, PAGE, "state=s").ok()["uri"], expected);
    }
}

#[test]
fn a_refusal_is_400_with_its_cause_and_an_outage_503_and_no_secret_shows() {
    let (rig, _provider) = with_providers(Database::sqlite(), "");
    let device = rig.here.with("x-device-id", "a");
    for (provider, code, cause) in [
        ("corp", json!("bad"), "invalid_grant"),
        ("corp", json!({"iss": "https://evil.example"}), "not trusted"),
        ("corp", json!({"aud": "demo-env"}), "another client"),
        ("corp", json!({"aud": ["app", "other"], "azp": "other"}), "another client"),
        ("corp", json!({"exp": 1}), "expired"),
        ("corp", json!({"nonce": null}), "nonce"),
        ("corp", json!({"alg": "none"}), "algorithm"),
        ("corp", json!({"signed": "something else"}), "signature"),
        ("corp", json!({"userinfo": {"sub": "43"}}), "someone else"),
        ("github", json!("bad"), "bad_verification_code"),
        ("wechat", json!("bad"), "40029"),
        ("wechat", json!({"is_snapshotuser": 1}), "preview"),
        ("mini", json!({"errcode": 40226}), "40226"),
        ("mini", json!({"openid": "a\0"}), "cannot be stored"),
    ] {
        let reply = device.redeem(provider, code);
        assert!(
            reply.refused(400, "invalid_argument").contains(cause)
                && !reply.text.contains("hunter2"),
            "{}",
            reply.text
        );
    }
    for (provider, code) in [
        ("corp", "busy"),
        ("github", "busy"),
        ("wechat", "busy"),
        ("mini", "slow"),
        ("mini", "huge"),
        ("mini", r#"{"openid": ""}"#),
    ] {
        assert!(
            device.redeem(provider, json!(code)).refused(503, "unavailable").starts_with(provider)
        );
    }
    let bare = json!({"provider_id": "corp", "provider_id_token": "a.b.c"});
    device.post("provider/token", bare).refused(400, "invalid_argument");
    let log = rig.here.log();
    assert!(
        log.contains("no answer in time")
            && log.contains("larger than")
            && !log.contains("hunter2"),
        "{log}"
    );

    assert_eq!(rig.site.run("config check --online").matches("The provider").count(), 6);
    let settings = std::fs::read_to_string(rig.site.dir.path().join("userme.toml")).unwrap();
    rig.site.configure(&settings.replace(CLIENT_SECRET, "wrong"));
    let faults = rig.site.fails("config check --online", "");
    assert!(
        faults.contains("github: incorrect_client") && faults.contains("mini: 40125"),
        "{faults}"
    );
}

#[test]
fn settings_that_would_confuse_people_are_refused() {
    let block = |id: &str| {
        format!(
            "[[providers]]\nid = '{id}'\nkind = 'oidc'\nissuer = 'https://a.example'\nclient_id = 'c'\n"
        )
    };
    let pages = |page: &str| format!("[oauth]\nredirect_urls = ['{page}']\n");
    let other_issuer = "[[issuers]]\nissuer = 'https://b.example'\nprovider = 'corp'\n";
    for (settings, named) in [
        (block("corp"), "oauth.redirect_urls"),
        (pages("https://*.example/") + &block("corp"), "oauth.redirect_urls"),
        (pages(PAGE) + &block("custom"), "providers[0].id"),
        (pages(PAGE) + &block("corp") + &block("corp"), "providers[1].id"),
        (pages(PAGE) + &block("corp") + other_issuer, "providers[0].id"),
    ] {
        let error = Site::new(Database::sqlite(), &settings).fails("config check", "");
        assert!(error.contains(named), "{error}");
    }
}
