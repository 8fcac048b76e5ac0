use serde_json::{Value, json};
use userme_tests::Database;

use super::rig::{CALLBACK, ISSUER, Rig, settings};
use crate::harness::Site;

const DISCOVERY: &str = "/.well-known/openid-configuration";
const METADATA: &str = "/.well-known/oauth-authorization-server";

#[test]
fn discovery_is_complete_and_every_endpoint_answers() {
    let rig = Rig::start(Database::sqlite(), "");
    let reply = rig.server.get(DISCOVERY);
    assert_eq!((reply.status, reply.header("content-type")), (200, "application/json"));
    let document = reply.json;
    assert_eq!(document["issuer"], ISSUER);
    assert_eq!(rig.server.get(METADATA).ok(), document);
    for name in ["authorization", "token", "userinfo", "revocation", "introspection", "end_session"]
    {
        let path =
            document[format!("{name}_endpoint")].as_str().unwrap().strip_prefix(ISSUER).unwrap();
        assert!(![404, 405].contains(&rig.server.send("POST", path, "").status), "{name}");
    }
    for (list, member) in [
        ("response_types", "code"),
        ("subject_types", "public"),
        ("grant_types", "authorization_code"),
        ("id_token_signing_alg_values", "RS256"),
        ("scopes", "openid"),
        ("claims", "sub"),
        ("code_challenge_methods", "S256"),
        ("token_endpoint_auth_methods", "client_secret_basic"),
    ] {
        assert!(
            document[format!("{list}_supported")].as_array().unwrap().contains(&json!(member)),
            "{list}"
        );
    }
    // Left out, it would default to true.
    assert_eq!(document["request_uri_parameter_supported"], false);

    rig.site.run("keys rotate");
    let keys =
        rig.server.get(document["jwks_uri"].as_str().unwrap().strip_prefix(ISSUER).unwrap()).ok();
    let keys = keys["keys"].as_array().unwrap();
    assert!(keys.len() == 2 && keys[0]["kid"] != keys[1]["kid"]);
    assert!(
        keys.iter().all(|key| key["kty"] == "RSA" && key["n"].is_string() && key["d"].is_null())
    );
}

#[test]
fn the_metadata_of_an_issuer_with_a_path_is_found_by_that_path() {
    let site =
        Site::new(Database::sqlite(), &settings("").replace(ISSUER, "https://id.example/users"));
    let server = site.serve();
    let document = server.get(&format!("{METADATA}/users")).ok();
    assert_eq!(document["token_endpoint"], "https://id.example/users/auth/v1/token");
    assert_eq!(document["authorization_endpoint"], "https://id.example/account/authorize");
    server.get(METADATA).refused(404, "not_found");
}

#[test]
fn all_is_off_until_a_client_asks_for_it() {
    let site = Site::new(Database::sqlite(), "[pages]\nenabled = true\n[[clients]]\nid = 'web'");
    let server = site.serve();
    let document = server.get(DISCOVERY).ok();
    assert_eq!(document.as_object().unwrap().len(), 10, "{document}");
    assert_eq!(document["authorization_endpoint"], Value::Null);
    assert_eq!(document["userinfo_endpoint"], "http://localhost:8080/auth/v1/user/me");
    for path in [
        METADATA,
        "/auth/v1/userinfo",
        "/auth/v1/forward-cookie/app.example",
        "/account/authorize",
        "/account/end-session",
        "/account/enter",
    ] {
        assert_eq!(server.get(path).status, 404, "{path}");
    }
    server.send("POST", "/auth/v1/introspect", "token=x").refused(404, "not_found");
    server
        .send("POST", "/auth/v1/token", "grant_type=authorization_code")
        .refused(501, "unimplemented");
}

#[test]
fn a_setting_that_cannot_work_is_named() {
    let app = |url: &str| format!("[[protected_apps]]\nurl = '{url}'\n");
    for (settings, named) in [
        (settings("").replace(ISSUER, "https://id.example/"), "builtin_issuer.issuer"),
        (
            settings("").replace("enabled = true", ""),
            "clients[1].redirect_urls: needs pages.enabled",
        ),
        (settings("").replace(CALLBACK, "https://*.example/cb"), "clients[1].redirect_urls"),
        (settings("").replace(CALLBACK, "javascript:alert(1)"), "clients[1].redirect_urls"),
        (settings("").replace(CALLBACK, "/callback"), "clients[1].redirect_urls"),
        (settings("backchannel_logout_url = 'app:/x'"), "clients[3].backchannel_logout_url"),
        (settings("[[clients]]\nid = 'x'\nsecret = 'hunter2'"), "clients[4].secret"),
        (settings("[[clients]]\nid = 'x'\nrequire_pkce = true"), "clients[4].require_pkce"),
        (settings(&app("https://a.example/reports")), "protected_apps[0].url"),
        (settings(&(app("https://a.example") + &app("http://a.example"))), "protected_apps[1].url"),
        (
            settings(&(app("https://a.example") + "[[clients]]\nid = 'https://a.example'")),
            "id of a client",
        ),
        (app("https://a.example"), "needs pages.enabled"),
    ] {
        let error = Site::new(Database::sqlite(), &settings).fails("users list", "");
        assert!(error.contains(named) && !error.contains("hunter2"), "{named}: {error}");
    }
}
