//! `GET /auth/v1/user/me`, with tokens of the built-in issuer.

use serde_json::{Value, json};
use userme_tests::{Database, on_both_engines};

use crate::harness::{EXAMPLE_SUB, EXAMPLE_USER, ME, Site};

on_both_engines!(the_example_user_comes_back_the_same, the_stored_state_decides);

fn the_example_user_comes_back_the_same(database: Database) {
    let site = Site::new(database, "");
    let mut everything: Value = serde_json::from_str(EXAMPLE_USER).unwrap();
    let (server, token) = (site.serve(), site.token(EXAMPLE_SUB));
    site.import(EXAMPLE_USER);
    assert_eq!(server.me(&token).header("cache-control"), "no-store");
    assert_eq!(server.me(&token).ok(), everything);

    let rest =
        json!({"open_id": "o", "corp_id": "c", "parent_user_id": "p", "main_dep": "d", "sort": 0});
    everything.as_object_mut().unwrap().extend(rest.as_object().unwrap().clone());
    site.import(&everything);
    assert_eq!((everything.as_object().unwrap().len(), server.me(&token).ok()), (26, everything));

    site.import(json!({"sub": "bare"}));
    let bare = json!({"sub": "bare", "user_id": "bare", "status": "ACTIVE", "providers": [], "groups": [], "meta": {}, "has_password": false});
    assert_eq!(server.me(&site.token("bare")).ok(), bare);
}

fn the_stored_state_decides(database: Database) {
    let site = Site::new(database, "refuse_statuses = ['BLOCKED', 'PENDING']");
    let (server, token) = (site.serve(), site.token("ann"));
    server.me(&token).refused(404, "user_not_found");
    site.run("users create --sub ann --status PENDING");
    server.me(&token).refused(403, "user_pending");
    site.run("users block ann");
    server.me(&token).refused(403, "user_blocked");
    site.run("users unblock ann");
    server.me(&token).refused(403, "user_pending");
    site.run("users update ann --status ACTIVE");
    server.me(&token).ok();
    server.me(&site.run("token issue ann --scope anonymous")).refused(403, "permission_denied");

    site.run("users sign-out ann");
    let later = site.token("ann");
    assert!(server.me(&token).refused(401, "unauthenticated").contains("signed out"));
    server.me(&later).ok();
    site.run("users delete ann");
    assert!(server.me(&later).refused(401, "unauthenticated").contains("deleted"));
    site.run("users create --sub ann");
    server.me(&later).refused(401, "unauthenticated");
    server.me(&site.token("ann")).ok();
}

#[test]
fn each_input_follows_its_rule() {
    let site = Site::new(Database::sqlite(), "[[clients]]\nid = 'web'\n[[clients]]\nid = 'ios'");
    site.import(json!({"sub": "ann"}));
    let (server, token) = (site.serve(), site.run("token issue ann --client web"));
    let ann = server.bearing(&token);
    for query in ["", "?client_id=", "?client_id=web&with_role=true&%ff"] {
        ann.send("GET", &format!("{ME}{query}"), "an ignored body").ok();
    }
    server
        .with("authorization", &format!("bEARER   {token}"))
        .with("x-device-id", &"d".repeat(128))
        .get(ME)
        .ok();
    assert!(
        ann.get(&format!("{ME}?client_id=ios"))
            .refused(401, "unauthenticated")
            .contains("audience web")
    );
    ann.get(&format!("{ME}?client_id=other")).refused(400, "invalid_client");
    ann.get(&format!("{ME}?client_id=web&client_id=ios")).refused(400, "invalid_argument");
    for device in ["d".repeat(129), "a\tb".into()] {
        assert!(
            ann.with("x-device-id", &device)
                .get(ME)
                .refused(400, "invalid_argument")
                .contains("x-device-id")
        );
    }
    let missing = server.get(&format!("{ME}?access_token={token}"));
    missing.refused(401, "unauthenticated");
    assert_eq!(missing.header("www-authenticate"), "Bearer realm=\"userme\"");
    assert!(server.me("junk").header("www-authenticate").contains("error=\"invalid_token\""));
    server.me(&"a".repeat(33_000)).refused(431, "invalid_argument");
    ann.get("/auth/v1/user/me/").refused(404, "not_found");
    ann.send("PUT", ME, "").refused(405, "unimplemented");
}

#[test]
fn a_refusal_is_logged_with_its_request_id_and_without_the_token() {
    let site = Site::new(Database::sqlite(), "[log]\nlevel = 'trace'");
    let (server, token) = (site.serve(), site.token("ann"));
    let forged = format!("{}AAAA", &token[..token.len() - 4]);
    assert_eq!(
        server.bearing(&forged).with("x-request-id", "r-1").get(ME).header("x-request-id"),
        "r-1"
    );
    assert_eq!(
        server.with("x-request-id", &"r".repeat(200)).get(ME).header("x-request-id").len(),
        24
    );
    let log = server.log();
    let line: Value =
        serde_json::from_str(log.lines().find(|line| line.contains("r-1")).unwrap()).unwrap();
    assert_eq!((&line["reason"], &line["route"]), (&json!("token signature is wrong"), &json!(ME)));
    assert!(!log.contains(token.split('.').nth(1).unwrap()));
}

#[test]
fn listed_origins_can_read_every_reply() {
    let site = Site::new(Database::sqlite(), "[server]\ncors_origins = ['https://app.example']");
    let server = site.serve();
    let (listed, stranger) = (
        server.with("origin", "https://app.example"),
        server.with("origin", "https://app.example.org"),
    );
    for path in [ME, "/nowhere", "/healthz"] {
        assert_eq!(listed.get(path).header("access-control-allow-origin"), "https://app.example");
        assert_eq!(stranger.get(path).header("access-control-allow-origin"), "");
    }
    let ask = ["access-control-request-method", "PATCH"];
    let preflight = listed
        .with(ask[0], ask[1])
        .with("access-control-request-headers", "authorization,x-sdk-version")
        .send("OPTIONS", ME, "");
    assert_eq!(
        (preflight.status, preflight.header("access-control-allow-headers")),
        (204, "authorization,x-sdk-version")
    );
    stranger.with(ask[0], ask[1]).send("OPTIONS", ME, "").refused(403, "permission_denied");
    listed
        .with(ask[0], ask[1])
        .send("OPTIONS", "/auth/v1/forward", "")
        .refused(401, "unauthenticated");
}

#[test]
fn the_advertised_userinfo_endpoint_takes_post() {
    let site = crate::harness::with_ann(Database::sqlite(), "");
    let server = site.serve();
    let discovery = server.get("/.well-known/openid-configuration").ok();
    assert!(discovery["userinfo_endpoint"].as_str().unwrap().ends_with(ME));
    let ann = server.bearing(&site.token("ann"));
    assert_eq!(ann.send("POST", ME, "").ok(), ann.get(ME).ok());
    server.send("POST", ME, "").refused(401, "unauthenticated");
}
