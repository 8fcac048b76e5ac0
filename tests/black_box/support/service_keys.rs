use std::io::Write;

use serde_json::json;
use userme_tests::{Database, on_both_engines};

use super::rig::Desk;
use crate::harness::{eventually, status_of};

on_both_engines!(a_key_is_listed_rotated_and_refused_at_once_on_every_replica);

const USERS: &str = "/admin/v1/users";

fn a_key_is_listed_rotated_and_refused_at_once_on_every_replica(database: Database) {
    let desk = Desk::new(database, "");
    let (site, mut sql) = (&desk.site, desk.site.database.connect());
    let (old, new) = (
        desk.key("billing", "users:read,users:write"),
        desk.key("billing-2", "users:read --ttl 30d"),
    );
    let digits = old.strip_prefix("userme_sk_").unwrap();
    assert!(digits.len() == 64 && digits.bytes().all(|digit| digit.is_ascii_hexdigit()), "{old}");
    assert!(!sql.texts("SELECT digest FROM service_keys").concat().contains(digits));
    desk.here.me(&old).refused(401, "unauthenticated");
    assert!(site.json("service-keys list")[0]["last_used_at"].is_null());

    desk.here.bearing(&old).send("PATCH", "/admin/v1/users/bob", json!({"name": "Bob"})).ok();
    assert_eq!(site.json("audit")[0]["actor"], "key:billing");
    eventually("its use shows", 10, || {
        site.json("service-keys list")[0]["last_used_at"].as_str().map(drop)
    });
    for key in [&old, &new] {
        desk.there.bearing(key).get(USERS).ok();
    }

    let body = r#"{"name": "Too late"}"#;
    let mut slow =
        desk.here.bearing(&old).begin_with_length("PATCH", "/admin/v1/users/bob", "", body.len());
    site.run("service-keys revoke billing");
    // On a slow machine the server has given up on the body by now.
    let _ = slow.write_all(body.as_bytes());
    assert!(status_of(slow) > 400);
    assert_eq!(site.json("users get bob")["name"], "Bob");
    for server in [&desk.here, &desk.there] {
        server.bearing(&old).get(USERS).refused(401, "unauthenticated");
        server.bearing(&new).get(USERS).ok();
        assert!(!server.log().contains(digits));
    }
    let revocation = &site.json("audit")[0];
    assert_eq!([&revocation["action"], &revocation["fields"][0]], ["revoke_key", "billing"]);

    sql.run("UPDATE service_keys SET expires_at = '2020-01-01T00:00:00.000000Z'");
    desk.here.bearing(&new).get(USERS).refused(401, "unauthenticated");
    for (command, cause) in [
        ("revoke billing", "is no key"),
        ("create billing-2 --scope users:read", "another key"),
        ("create a/b --scope users:read", "ASCII letters"),
        ("create a --scope users:all", "is not one of"),
        ("create a --scope users:read --ttl 100y", "3650 days"),
    ] {
        assert!(site.fails(&format!("service-keys {command}"), "").contains(cause), "{command}");
    }
}
