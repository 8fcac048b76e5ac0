//! The caches' sizes, as an operator hears of them.

use serde_json::{Value, json};
use userme_tests::Database;

use crate::harness::{Key, KeyServer, ME, Server, Site};

fn logged(server: &Server, words: &str) -> Vec<Value> {
    server
        .log()
        .lines()
        .filter(|line| line.contains(words))
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

#[test]
fn forward_auth_and_the_login_check_share_one_entry() {
    let site = Site::new(Database::sqlite(), "");
    site.import(json!({"sub": "ann", "email": "ann@example", "groups": [{"id": "staff"}]}));
    let server = site.serve();
    let ann = server.bearing(site.run("token issue ann").trim());
    for path in [ME, "/auth/v1/forward?group=staff", "/auth/v1/ext-authz/orders"] {
        ann.get(path).ok();
    }
    let metrics = server.metrics.get("/metrics").text;
    assert!(metrics.contains("userme_cache_misses_total{cache=\"users\"} 1\n"), "{metrics}");
}

#[test]
fn a_size_set_by_hand_holds_and_thrashing_is_logged_once() {
    let key = Key::new("EdDSA", "k");
    let issuer = KeyServer::start(&[key.jwk()]);
    let site =
        Site::new(Database::sqlite(), &format!("[cache]\nusers_mib = 1\n{}", issuer.settings("")));
    let users = 0..500;
    site.import(Value::from_iter(
        users.clone().map(|n| json!({"sub": format!("u{n}"), "user_desc": "x".repeat(4000)})),
    ));
    let server = site.serve();
    let sizes = &logged(&server, "may grow")[0];
    assert!(
        sizes["cache.users_mib"] == 1 && sizes["cache.tokens_mib"].as_u64() > Some(1),
        "{sizes}"
    );

    let tokens: Vec<_> =
        users.map(|n| (n, key.sign(&issuer.claims(json!({"sub": format!("u{n}")}))))).collect();
    for (n, token) in tokens.iter().cycle().take(2000) {
        assert_eq!(server.me(token).ok()["sub"], format!("u{n}"));
    }
    let warned: Vec<_> =
        logged(&server, "too small").iter().map(|line| line["setting"].clone()).collect();
    assert_eq!(warned, ["cache.users_mib"]);
    let metrics = server.metrics.get("/metrics").text;
    let bytes =
        metrics.lines().find_map(|line| line.strip_prefix(r#"userme_cache_bytes{cache="users"} "#));
    assert!(bytes.unwrap().parse::<u64>().unwrap() <= 1 << 20);
}
