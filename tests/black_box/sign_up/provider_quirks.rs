//! Providers that are distant, differ from the usual, or are wrongly set up.

use std::{
    sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst},
    thread::sleep,
    time::Duration,
};

use serde_json::{Value, json};
use userme_tests::{CLIENT_SECRET, Database, Endpoint, third_parties, third_parties_with};

use super::{oauth_flow::PAGE, rig::with};
use crate::harness::{Client, ME, Site, with_ann};

const OIDC: &str = "id = 'corp'\nkind = 'oidc'\nissuer = 'URL'\nclient_id = 'app'\n";
const GITHUB: &str = "id = 'github'\nkind = 'github'\nclient_id = 'app'\n";
const WECHAT: &str = "id = 'wechat'\nkind = 'wechat'\nclient_id = 'app'\n";
const MINI: &str = "id = 'mini'\nkind = 'wechat-mini-program'\nclient_id = 'app'\n";

/// `URL` in the provider's `block` stands for the stand-in's.
fn settings(provider: &Endpoint, block: &str) -> String {
    let settings = format!(
        "[oauth]\nredirect_urls = ['{PAGE}']\n[[providers]]\nclient_secret = '{CLIENT_SECRET}'\n\
         url = 'URL'\napi_url = 'URL'\ncreate_users = true\n{block}"
    );
    settings.replace("URL", &provider.url)
}

fn site(provider: &Endpoint, block: &str) -> Site {
    with_ann(Database::sqlite(), &settings(provider, block))
}

/// Finishes a sign-in, and returns the user's profile.
fn finish(device: &Client, callback: Value) -> Value {
    let token = device.post("provider/token", callback).ok();
    device.within(&device.post("signin/with/provider", token).ok()).get(ME).ok()
}

fn calls(provider: &Endpoint, path: &str) -> usize {
    provider.received().iter().filter(|call| call.target.starts_with(path)).count()
}

#[test]
fn a_distant_provider_can_be_signed_in_at() {
    let provider = third_parties_with(|_, usual| {
        sleep(Duration::from_millis(1400));
        usual
    });
    for (name, block) in [("corp", OIDC), ("github", GITHUB)] {
        let site = site(&provider, block);
        // The replica that finishes has fetched nothing yet.
        let replicas = [site.serve(), site.serve()];
        let [here, there] = replicas.each_ref().map(|server| server.with("x-device-id", "a"));
        assert_eq!(finish(&there, here.go_to(name, json!({"name": "Kim"})))["name"], "Kim");
    }
}

#[test]
fn two_tabs_can_both_finish_in_either_order() {
    let provider = third_parties();
    let site = site(&provider, OIDC);
    let server = site.serve();
    let device = server.with("x-device-id", "a");
    for order in [[0, 1], [1, 0]] {
        let tabs = [(); 2].map(|()| device.go_to("corp", json!({})));
        for tab in order {
            device.post("provider/token", &tabs[tab]).ok();
        }
        let third =
            device.post("provider/token", with(tabs[0].clone(), json!({"provider_code": "good"})));
        assert!(third.refused(400, "invalid_argument").contains("no sign-in"));
    }
}

#[test]
fn a_code_from_another_issuer_is_not_sent_to_the_provider() {
    for (name, block) in [("corp", OIDC), ("github", GITHUB)] {
        let provider = third_parties();
        let site = site(&provider, block);
        let server = site.serve();
        let device = server.with("x-device-id", "a");
        let callback = device.go_to(name, json!({}));
        let other = json!({"iss": "https://other.example"});
        for given in [json!({"provider_params": other}), other] {
            let reply = device.post("provider/token", with(callback.clone(), given));
            assert!(reply.refused(400, "invalid_argument").contains("another issuer"));
        }
        assert!(provider.received().iter().all(|call| !call.body.contains("code=")));
        device.post("provider/token", with(callback, json!({"iss": provider.url}))).ok();
    }
}

#[test]
fn a_code_is_not_spent_while_the_keys_are_out_of_reach() {
    let failed = AtomicBool::new(false);
    let provider = third_parties_with(move |request, usual| {
        let fails = request.target == "/jwks_uri" && !failed.swap(true, SeqCst);
        if fails { (502, Vec::new()) } else { usual }
    });
    let site = site(&provider, OIDC);
    let server = site.serve();
    let device = server.with("x-device-id", "a");
    let callback = device.go_to("corp", json!({"name": "Kim"}));
    device.post("provider/token", &callback).refused(503, "unavailable");
    assert_eq!(calls(&provider, "/token_endpoint"), 0);
    assert_eq!(finish(&device, callback)["name"], "Kim");
}

#[test]
fn userinfo_is_read_when_something_is_missing_and_may_be_signed() {
    let provider = third_parties();
    let site = site(&provider, &format!("{OIDC}trust_phone = true"));
    let server = site.serve();
    let device = server.with("x-device-id", "a");
    let sign_in = |code| finish(&device, device.go_to("corp", code));
    let email = json!({"email": "kim@x", "email_verified": true});
    let okta = json!({"sub": "1", "name": "Kim", "email": "kim@x", "userinfo": email});
    assert_eq!(sign_in(okta)["email"], "kim@x");
    let phone = json!({"phone_number": "+8613000000001", "phone_number_verified": true});
    let ann = json!({"sub": "2", "name": "Ann", "email": "a@x", "email_verified": false, "userinfo": phone});
    assert_eq!(sign_in(ann)["sub"], "ann");

    let signed = json!({"iss": provider.url, "aud": ["app"], "name": "Lee"});
    assert_eq!(sign_in(json!({"sub": "3", "signed_userinfo": signed}))["name"], "Lee");
    for (claims, cause) in [
        (json!({"signed": "something else"}), "signature"),
        (json!({"alg": "none"}), "algorithm"),
        (json!({"aud": "other"}), "another client"),
        (json!({"iss": "https://other.example"}), "not trusted"),
        (json!({"sub": "43"}), "someone else"),
    ] {
        let reply = device.redeem("corp", json!({"signed_userinfo": claims}));
        assert!(reply.refused(400, "invalid_argument").contains(cause), "{}", reply.text);
    }
}

#[test]
fn the_secret_can_go_in_the_form_and_cognitos_username_can_be_the_subject() {
    let provider = third_parties();
    let block = OIDC.replace("'app'", "'post-app'")
        + "token_endpoint_auth_method = 'client_secret_post'\nsubject_claim = 'cognito:username'\n\
           [[issuers]]\nissuer = 'URL'\nprovider = 'corp'\nsubject_claim = 'username'";
    let site = site(&provider, &block);
    site.import(json!({"sub": "ann", "providers": [{"id": "corp", "provider_user_id": "ann1"}]}));
    site.run("config check --online");
    let server = site.serve();
    let device = server.with("x-device-id", "a");
    let callback = device.go_to("corp", json!({"aud": "post-app", "cognito:username": "ann1"}));
    assert_eq!(finish(&device, callback)["sub"], "ann");
}

#[test]
fn a_damaged_wechat_nickname_does_not_stop_the_sign_in() {
    for damage in [&b"\x14"[..], b"\xf0\x9f", b"\\ud83d", b"\\u0000"] {
        let provider = third_parties_with(move |request, usual| {
            let profile = ["{\"nickname\": \"小明".as_bytes(), damage, b"\"}"].concat();
            if request.target.starts_with("/sns/userinfo") { (200, profile) } else { usual }
        });
        let site = site(&provider, WECHAT);
        let server = site.serve();
        let device = server.with("x-device-id", "a");
        assert_eq!(finish(&device, device.go_to("wechat", json!({})))["name"], "小明");
    }
}

#[test]
fn a_refused_app_token_is_fetched_again_once() {
    for (stale_tokens, status) in [(1, 200), (2, 400)] {
        let issued = AtomicUsize::new(0);
        let provider = third_parties_with(move |request, usual| {
            let is_stale = request.target.starts_with("/cgi-bin/stable_token")
                && issued.fetch_add(1, SeqCst) < stale_tokens;
            if is_stale { (200, br#"{"access_token": "stale"}"#.into()) } else { usual }
        });
        let site = site(&provider, MINI);
        let server = site.serve();
        let phone =
            json!({"provider_params": {"provider_code_type": "phone", "code": "13000000007"}});
        let reply = server.post("provider/token", with(server.go_to("mini", json!({})), phone));
        assert_eq!((reply.status, calls(&provider, "/cgi-bin/stable_token")), (status, 2));
    }
}

#[test]
fn the_online_check_names_what_would_stop_every_sign_in() {
    const DISCOVERY: &str = "/.well-known/openid-configuration";
    let outside_issuer = format!("{GITHUB}[[issuers]]\nissuer = 'URL'");
    for (block, path, status, changes, cause) in [
        (GITHUB, "/login", 404, json!({"error": "Not Found"}), "404 to this client_id"),
        (OIDC, DISCOVERY, 200, json!({"issuer": "URL/"}), "closing slash"),
        (&outside_issuer, DISCOVERY, 200, json!({"issuer": "URL/"}), "closing slash"),
        (OIDC, DISCOVERY, 200, json!({"response_types_supported": ["id_token"]}), "response_types"),
        (OIDC, DISCOVERY, 200, json!({"id_token_signing_alg_values_supported": ["HS256"]}), "alg"),
        (OIDC, "/jwks_uri", 200, json!({"keys": []}), "no asymmetric keys"),
        (OIDC, "/jwks_uri", 200, json!({"keys": [{"kty": "oct"}]}), "no asymmetric keys"),
        (
            &OIDC.replace("'app'", "'post-app'"),
            "/none",
            200,
            json!({}),
            "token_endpoint_auth_method",
        ),
        (&format!("{OIDC}scope = 'email'"), "/none", 200, json!({}), "lacks openid"),
        (WECHAT, "/sns", 200, json!({"errcode": 40013}), "40013"),
        (&format!("{WECHAT}scope = 'openid'"), "/none", 200, json!({}), "snsapi_login"),
    ] {
        let provider = third_parties_with(move |request, usual| {
            if !request.target.starts_with(path) {
                return usual;
            }
            let body = with(serde_json::from_slice(&usual.1).unwrap(), changes.clone()).to_string();
            (status, body.replace("URL", &format!("http://{}", request.headers["host"])).into())
        });
        let site = Site::new(Database::sqlite(), &settings(&provider, block));
        let error = site.fails("config check --online", "");
        assert!(error.contains(cause), "{cause}: {error}");
    }
}
