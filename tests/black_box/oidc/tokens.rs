//! What an app's tokens can and cannot do.

use serde_json::{Value, json};
use userme_tests::{Database, on_both_engines};

use super::rig::{ISSUER, Rig, error_of, settings, text};
use crate::harness::{Browser, ME};

on_both_engines!(an_apps_session_never_outlasts_its_browser_session);

#[test]
fn an_access_token_passes_the_login_check_under_its_own_client_alone() {
    let rig = Rig::signed_in();
    let tokens = rig.tokens("");
    let app = rig.server.within(&tokens);
    for path in [ME, "/auth/v1/forward"] {
        let statuses =
            ["", "wiki", "other"].map(|id| app.get(&format!("{path}?client_id={id}")).status);
        assert_eq!(statuses, [200, 200, 401], "{path}");
    }
    for name in ["id_token", "refresh_token"] {
        for path in [ME, "/auth/v1/userinfo", "/auth/v1/forward"] {
            rig.server.bearing(text(&tokens, name)).get(path).refused(401, "unauthenticated");
        }
    }
}

/// It walks the API's description, so that a route that is added later is covered too.
#[test]
fn an_apps_token_manages_no_account_even_after_a_refresh_and_for_an_administrator() {
    let more = "[sms]\nkind = 'hook'\nurl = 'http://127.0.0.1:9'\nsecret = 'AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA'
        [[providers]]\nid = 'mini'\nkind = 'wechat-mini-program'\nclient_id = 'a'\nclient_secret = 'b'\napi_url = 'http://127.0.0.1:9'";
    let rig = Rig::start(Database::sqlite(), more);
    rig.site.import(json!({"sub": "ann", "internal_user_type": "administrator"}));
    rig.browser.sign_in();
    let first = rig.tokens("scope=user+userme:admin");
    let wider = [
        ("grant_type", "refresh_token"),
        ("refresh_token", text(&first, "refresh_token")),
        ("scope", "user userme:admin"),
    ];
    let refreshed = rig.post("wiki", "token", &wider).ok();
    let description = rig.server.get("/openapi.json").ok();
    for tokens in [&first, &refreshed] {
        assert_eq!(tokens["scope"], "openid");
        let mut refused = 0;
        for (path, methods) in description["paths"].as_object().unwrap() {
            let manages = path.starts_with("/admin/") || path.starts_with("/auth/v1/user/");
            for method in methods.as_object().unwrap().keys().filter(|_| manages) {
                if path.ends_with("/signout") || (path == ME && method != "delete") {
                    continue;
                }
                let path = path.replace("{sub}", "ann").replace(['{', '}'], "");
                let reply = rig.server.within(tokens).send(&method.to_uppercase(), &path, "{}");
                assert_eq!(error_of(&reply), (403, "permission_denied"), "{method} {path}");
                refused += 1;
            }
        }
        assert!(refused >= 25, "{refused}");
    }

    // Nor once the client is one that signs in by password.
    rig.site.configure(&format!("[builtin_issuer]\nissuer = '{ISSUER}'\n[[clients]]\nid = 'wiki'"));
    let server = rig.site.serve();
    server.refresh(&refreshed).refused(400, "invalid_grant");
    server
        .within(&refreshed)
        .send("DELETE", "/auth/v1/user/revoke/all", "")
        .refused(403, "permission_denied");
}

#[test]
fn introspection_needs_a_secret_and_says_no_more_of_a_dead_token() {
    let rig = Rig::signed_in();
    let tokens = rig.tokens("scope=openid+email");
    let ask = |client, name| rig.post(client, "introspect", &[("token", text(&tokens, name))]);
    let mut state = ask("other", "access_token").ok();
    assert_eq!(state["exp"].take().as_i64().unwrap() - state["iat"].take().as_i64().unwrap(), 7200);
    let expected = json!({
        "active": true, "sub": "ann", "username": "ann", "client_id": "wiki", "aud": "wiki", "iss": ISSUER,
        "scope": "openid email", "token_type": "Bearer", "exp": null, "iat": null,
    });
    assert_eq!(state, expected);
    let state = ask("wiki", "refresh_token").ok();
    assert_eq!(
        [&state["active"], &state["scope"], &state["token_type"]],
        [&json!(true), &json!("openid email"), &Value::Null]
    );
    assert_eq!(error_of(&ask("native", "access_token")), (401, "invalid_client"));
    assert_eq!(
        error_of(&rig.server.send("POST", "/auth/v1/introspect", "token=x")),
        (401, "invalid_client")
    );

    let dead = json!({"active": false});
    assert_eq!(
        [ask("other", "refresh_token").ok(), ask("wiki", "id_token").ok()],
        [dead.clone(), dead.clone()]
    );
    rig.site.run("users block ann");
    assert_eq!(
        [ask("wiki", "refresh_token").ok(), ask("wiki", "access_token").ok()],
        [dead.clone(), dead]
    );
}

#[test]
fn userinfo_and_introspection_are_answered_from_the_caches() {
    let rig = Rig::signed_in();
    let tokens = rig.tokens("");
    let ask = || {
        rig.userinfo(&tokens).ok();
        rig.post("wiki", "introspect", &[("token", text(&tokens, "access_token"))]).ok();
    };
    ask();
    let before = rig.server.cache_hits();
    ask();
    assert_eq!(rig.server.cache_hits(), before + 4, "a token and a user for each");
}

#[test]
fn a_client_revokes_its_own_tokens_alone() {
    let rig = Rig::signed_in();
    for name in ["access_token", "refresh_token"] {
        let tokens = rig.tokens("");
        let fields = [("token", text(&tokens, name)), ("token_type_hint", "refresh_token")];
        for stranger in ["other", "native", "plain"] {
            assert_eq!(rig.post(stranger, "revoke", &fields).status, 400, "{stranger}");
        }
        rig.userinfo(&tokens).ok();
        rig.post("wiki", "revoke", &fields).ok();
        assert_eq!([rig.userinfo(&tokens).status, rig.refresh("wiki", &tokens).status], [401, 400]);
        rig.post("wiki", "revoke", &fields).ok();
    }
    rig.post("wiki", "revoke", &[("token", "unknown")]).ok();
    assert!(rig.browser.is_signed_in());
}

fn an_apps_session_never_outlasts_its_browser_session(database: Database) {
    let mut rig = Rig::start(database, "");
    rig.site.configure(&settings("").replace("enabled = true", "enabled = true\nsession_days = 1"));
    let replica = rig.site.serve();
    rig.browser = rig.browser.through(&replica);
    rig.browser.sign_in();
    let tokens = rig.refresh("wiki", &rig.tokens("")).ok();
    let ends = rig.site.database.connect().texts("SELECT CAST(expires_at AS text) FROM sessions");
    assert!(ends.len() == 2 && ends[0] == ends[1], "{ends:?}");

    rig.userinfo(&tokens).ok();
    rig.browser.submit("/account/sign-out", &[]).location();
    rig.browser.sign_in();
    assert_eq!([rig.userinfo(&tokens).status, rig.refresh("wiki", &tokens).status], [401, 400]);
}

#[test]
fn an_app_that_renews_silently_signs_no_other_browser_out() {
    let mut rig = Rig::start(Database::sqlite(), "max_sessions = 3");
    let enter = |rig: &mut Rig| {
        rig.browser = Browser::new(&rig.server);
        rig.browser.sign_in();
        rig.tokens("")
    };
    let mut sessions = vec![enter(&mut rig), enter(&mut rig)];
    sessions.extend((0..3).map(|_| rig.tokens("prompt=none")));
    let statuses = |rig: &Rig| -> Vec<u16> {
        sessions.iter().map(|tokens| rig.userinfo(tokens).status).collect()
    };
    assert_eq!(statuses(&rig), [200, 401, 401, 200, 200]);
    enter(&mut rig);
    assert_eq!(statuses(&rig).iter().filter(|status| **status == 200).count(), 2, "the cap holds");
}
