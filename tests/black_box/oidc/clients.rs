//! What a client's settings ask of it: its secret, PKCE, its addresses and its groups.

use base64::{Engine, prelude::BASE64_STANDARD};
use serde_json::json;
use userme_tests::Database;

use super::rig::{PKCE, Rig, SECRET, VERIFIER, answer, error_of, form, query_of, request, text};
use crate::harness::{PASSWORD, with_ann};

#[test]
fn a_basic_secret_counts_whether_or_not_it_is_form_encoded() {
    let rig = Rig::signed_in();
    let encoded: String = form_urlencoded::byte_serialize(SECRET.as_bytes()).collect();
    for (credentials, status) in [
        (format!("wiki:{SECRET}"), 200),
        (format!("%77iki:{encoded}"), 200),
        (format!("wiki:{SECRET}x"), 401),
        ("wiki:".into(), 401),
        ("wiki".into(), 401),
    ] {
        let client = rig
            .server
            .with("authorization", &format!("Basic {}", BASE64_STANDARD.encode(&credentials)));
        let reply = client.send("POST", "/auth/v1/introspect", "token=x");
        assert_eq!(reply.status, status, "{credentials}");
        assert_eq!(reply.header("www-authenticate").starts_with("Basic "), status == 401);
    }
    let anothers = rig.post("other", "introspect", &[("token", "x"), ("client_id", "wiki")]);
    assert_eq!(error_of(&anothers), (401, "invalid_client"));
}

#[test]
fn a_secret_is_needed_on_the_routes_that_predate_openid_connect() {
    let settings = format!(
        "[anonymous]\nenabled = true\n[[clients]]\nid = 'shop'\nsecret = '{SECRET}'\n[[clients]]\nid = 'web'"
    );
    let site = with_ann(Database::sqlite(), &settings);
    let server = site.serve();
    let post = |route: &str, mut body: serde_json::Value, secret: Option<&str>| {
        body["client_secret"] = json!(secret);
        server.with("x-device-id", "a-device-of-the-test").send(
            "POST",
            &format!("/auth/v1/{route}"),
            body,
        )
    };
    let needs_secret = |route: &str, body: serde_json::Value| {
        for wrong in [None, Some(""), Some("another secret, as long")] {
            assert_eq!(
                error_of(&post(route, body.clone(), wrong)),
                (401, "invalid_client"),
                "{route}"
            );
        }
        post(route, body, Some(SECRET)).ok()
    };
    let ann = json!({"username": "ann", "password": PASSWORD, "grant_type": "password"});
    needs_secret("signin/anonymously", json!({"client_id": "shop"}));
    needs_secret("signin?client_id=shop", ann.clone());
    let tokens = needs_secret("token?client_id=shop", ann.clone());
    let refresh = json!({"grant_type": "refresh_token", "refresh_token": tokens["refresh_token"]});
    assert_eq!(
        error_of(&post("token", refresh.clone(), None)),
        (401, "invalid_client"),
        "naming no client"
    );
    let tokens = needs_secret("token?client_id=shop", refresh);

    let holder = server.within(&tokens);
    for reply in [
        holder.get("/auth/v1/token/introspect"),
        holder.send("POST", "/auth/v1/revoke", ""),
        holder.send("POST", "/auth/v1/user/signout", ""),
        post("revoke", json!({"token": tokens["refresh_token"]}), None),
    ] {
        assert_eq!(error_of(&reply), (401, "invalid_client"));
    }
    holder.get("/auth/v1/user/me?client_id=shop").ok();
    needs_secret("revoke?client_id=shop", json!({"token": tokens["refresh_token"]}));
    assert_eq!(holder.get("/auth/v1/user/me").status, 401);
    let holder = server.within(&post("signin?client_id=shop", ann.clone(), Some(SECRET)).ok());
    holder.send("POST", "/auth/v1/user/signout", json!({"client_secret": SECRET})).ok();
    assert_eq!(holder.get("/auth/v1/user/me").status, 401);

    let tokens = post("signin?client_id=web", ann, Some("ignored")).ok();
    post("revoke?client_id=unknown", json!({"token": tokens["refresh_token"]}), None).ok();
    assert_eq!(server.within(&tokens).get("/auth/v1/user/me").status, 401);
}

#[test]
fn pkce_is_required_of_a_public_client_or_by_a_setting_and_cannot_be_stripped() {
    let rig = Rig::signed_in();
    for client in ["native", "other"] {
        assert_eq!(answer(&rig.browser.get(&request(client, "")))["error"], "invalid_request");
        let code = &answer(&rig.browser.get(&request(client, PKCE)))["code"];
        for wrong in ["", "short", &VERIFIER.replace('d', "e")] {
            assert_eq!(
                error_of(&rig.redeem(client, code, &[("code_verifier", wrong)])),
                (400, "invalid_grant")
            );
        }
        rig.redeem(client, code, &[("code_verifier", VERIFIER)]).ok();
    }
    let unasked = rig.redeem("wiki", &rig.code(""), &[("code_verifier", VERIFIER)]);
    assert_eq!(error_of(&unasked), (400, "invalid_grant"));
}

#[test]
fn a_native_app_may_use_any_loopback_port_or_its_own_scheme() {
    let rig = Rig::signed_in();
    for (address, joint) in [("http://127.0.0.1:49152/cb", '?'), ("app.example:/cb?from=id", '&')] {
        let client = form(&[("client_id", "native"), ("redirect_uri", address)]);
        let reply =
            rig.browser.get(&format!("/account/authorize?response_type=code&{client}&{PKCE}"));
        assert!(
            reply.location().starts_with(&format!("{address}{joint}code=")),
            "{}",
            reply.location()
        );
        let code = &query_of(reply.location())["code"];
        let elsewhere = rig.redeem("native", code, &[("code_verifier", VERIFIER)]);
        assert_eq!(error_of(&elsewhere), (400, "invalid_grant"));
        let body =
            format!("grant_type=authorization_code&code={code}&code_verifier={VERIFIER}&{client}");
        rig.server.send("POST", "/auth/v1/token", body).ok();
    }
}

#[test]
fn the_token_endpoint_gives_a_client_the_standards_errors() {
    let rig = Rig::signed_in();
    for (fields, error) in [
        (&[("scope", "openid")][..], "invalid_request"),
        (&[("grant_type", "authorization_code")], "invalid_request"),
        (&[("grant_type", "client_credentials")], "unsupported_grant_type"),
        (&[("grant_type", "refresh_token"), ("refresh_token", "junk")], "invalid_grant"),
    ] {
        assert_eq!(error_of(&rig.post("wiki", "token", fields)), (400, error));
    }
    assert_eq!(error_of(&rig.redeem("unknown", "junk", &[])), (400, "invalid_client"));
}

#[test]
fn a_clients_groups_hold_however_a_token_is_asked_for() {
    let rig = Rig::start(Database::sqlite(), "groups = ['admins', 'staff']");
    rig.browser.sign_in();
    let tokens = rig.tokens("");
    let code = rig.code("");
    rig.site.database.connect().run("DELETE FROM user_groups");

    rig.browser.get(&request("wiki", "")).says(403, "error=access_denied");
    assert_eq!(answer(&rig.browser.get(&request("wiki", "prompt=none")))["error"], "access_denied");
    assert_eq!(error_of(&rig.redeem("wiki", &code, &[])), (400, "invalid_grant"));
    assert_eq!(error_of(&rig.refresh("wiki", &tokens)), (400, "invalid_grant"));
    assert_eq!(rig.userinfo(&tokens).status, 403);
    let state = rig.post("wiki", "introspect", &[("token", text(&tokens, "access_token"))]);
    assert_eq!(state.ok(), json!({"active": false}));
    let by_password = [("grant_type", "password"), ("username", "ann"), ("password", PASSWORD)];
    assert_eq!(error_of(&rig.post("wiki", "token", &by_password)), (403, "permission_denied"));
    rig.post("plain", "token", &by_password).ok();
}
