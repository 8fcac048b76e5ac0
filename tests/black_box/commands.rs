//! The `users`, `token` and `keys` commands.

use serde_json::json;
use userme_tests::{Database, on_both_engines};

use crate::harness::{Site, eventually};

on_both_engines!(
    a_user_is_found_and_changed_by_any_name,
    old_tokens_outlive_a_rotation_unless_revoked
);

fn a_user_is_found_and_changed_by_any_name(database: Database) {
    let site = Site::new(database, "");
    let made = site.json("users create --username lisi --name 李四 --email Li@example --phone 13000000002 --group a --group b --meta k=v");
    for name in [made["sub"].as_str().unwrap(), "lisi", "li@EXAMPLE", "+86-130-0000-0002"] {
        assert_eq!(site.json(&format!("users get {name}")), made);
    }
    let changed = site
        .json("users update lisi --name= --remove-group a --group c --provider sso=7 --meta k=");
    assert_eq!(
        (&changed["name"], &changed["groups"], &changed["meta"]),
        (&json!(null), &json!([{"id": "b"}, {"id": "c"}]), &json!({}))
    );
    assert!(site.fails("users create --email LI@example", "").contains("email is already taken"));
    assert!(site.fails("users block nobody", "").contains("no user nobody"));
    assert_eq!(site.json("users list --group c"), json!([changed]));
    assert_eq!(site.json("users list --status BLOCKED"), json!([]));
    assert_eq!(site.json("audit --limit 1")[0]["actor"], "cli:tester");
}

#[test]
fn tables_align_chinese_and_defuse_escapes() {
    let site = Site::new(Database::sqlite(), "");
    site.import(json!([{"sub": "1", "name": "张三丰", "email": "a@x"}, {"sub": "2", "name": "Kermit", "email": "b@x"}]));
    assert_eq!(
        site.run("users list"),
        "SUB  USERNAME  NAME    EMAIL  PHONE  STATUS  GROUPS\n\
         1    -         张三丰  a@x    -      ACTIVE\n\
         2    -         Kermit  b@x    -      ACTIVE"
    );
    site.import(json!({"sub": "1", "name": "\u{1b}[2J"}));
    assert!(!(site.run("users list") + &site.run("users get 1")).contains('\u{1b}'));
}

#[test]
fn token_check_names_the_step_that_fails() {
    let site = Site::new(Database::sqlite(), "");
    site.import(json!({"sub": "ann"}));
    let token = site.token("ann");
    assert!(site.run(&format!("token check {token}")).ends_with("accepted: the caller is ann"));
    site.run("users block ann");
    let report = String::from_utf8(site.feed(&["token", "check", "-"], &token).stdout).unwrap();
    assert!(report.contains("ok      signature") && report.contains("FAILED  status"), "{report}");
    assert!(site.fails("token check -", &token).contains("refused: user is BLOCKED"));
    assert!(site.fails("token issue ann --ttl 2y", "").contains("ttl"));
}

fn old_tokens_outlive_a_rotation_unless_revoked(database: Database) {
    let site = Site::new(database, "[builtin_issuer]\nkey_secret = 'only this test knows it'");
    site.import(json!({"sub": "ann"}));
    let (server, old) = (site.serve(), site.token("ann"));
    server.me(&old).ok();
    let kid = site.run("keys rotate");
    server.me(&site.token("ann")).ok();
    server.me(&old).ok();
    assert_eq!(server.get("/auth/v1/certs").ok()["keys"][0]["kid"], kid.as_str());
    let stored = site
        .database
        .connect()
        .texts("SELECT private_key FROM signing_keys WHERE private_key IS NOT NULL");
    assert!(stored.len() == 1 && stored[0].starts_with("sealed"));
    site.run("keys rotate --revoke-old");
    eventually("the old key stops", 10, || (server.me(&old).status == 401).then_some(()));
    site.configure("");
    assert!(site.fails("serve", "").contains("builtin_issuer.key_secret"));
}
