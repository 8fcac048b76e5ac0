//! Databases that earlier schemas wrote. `upgrade/` holds a dump of each, and its export at the time.

use serde_json::json;
use userme_tests::{Database, on_both_engines};

use crate::harness::{EXAMPLE_SUB, ME, PASSWORD, Site};

on_both_engines!(
    a_database_from_before_sessions_opens_whole,
    a_database_with_sessions_and_twin_names_opens_whole,
    an_export_with_twin_names_comes_in_whole,
);

const SETTINGS: &str = "[builtin_issuer]\nkey_secret = 'only the upgrade test uses this key'";

fn a_database_from_before_sessions_opens_whole(database: Database) {
    let (dump, export) = match database.sqlite_path() {
        Some(_) => {
            (include_str!("upgrade/0003.sqlite.sql"), include_str!("upgrade/0003.sqlite.jsonl"))
        }
        None => {
            (include_str!("upgrade/0003.postgres.sql"), include_str!("upgrade/0003.postgres.jsonl"))
        }
    };
    database.connect().run(dump);
    let keys = database.connect().texts("SELECT kid FROM signing_keys ORDER BY created_at DESC");
    let site = Site::new(database, SETTINGS);
    let server = site.serve();
    assert_eq!(site.json("audit").as_array().unwrap().len(), 5);
    assert_eq!(site.run("users export"), export.trim_end());
    let published = server.get("/auth/v1/certs").ok();
    assert_eq!(
        published["keys"]
            .as_array()
            .unwrap()
            .iter()
            .map(|key| key["kid"].as_str().unwrap())
            .collect::<Vec<_>>(),
        keys
    );
    assert!(server.me(&site.token("gone")).refused(401, "unauthenticated").contains("deleted"));

    site.run_with("users set-password zhangsan", PASSWORD);
    let user = server.within(&server.try_sign_in("zhangsan", PASSWORD).ok());
    assert_eq!(user.get(ME).ok()["sub"], EXAMPLE_SUB);
    site.run("users block zhangsan");
    user.get(ME).refused(403, "user_blocked");
}

fn a_database_with_sessions_and_twin_names_opens_whole(database: Database) {
    let (dump, export, refresh_token) = match database.sqlite_path() {
        Some(_) => (
            include_str!("upgrade/0004.sqlite.sql"),
            include_str!("upgrade/0004.sqlite.jsonl"),
            "V0wR004aQS7cqtpgn65IHMjtLisyFT1ZeN1bKMoUZMg",
        ),
        None => (
            include_str!("upgrade/0004.postgres.sql"),
            include_str!("upgrade/0004.postgres.jsonl"),
            "1CINvJoPaMnlVGUXxgK9BWPZnP_O-u8dilWgW_xDjDs",
        ),
    };
    database.connect().run(dump);
    // The dump's session must not run out as the dump ages.
    database.connect().run(
        "UPDATE sessions SET expires_at = '2999-01-01T00:00:00.000000Z';
         UPDATE refresh_tokens SET expires_at = '2999-01-01T00:00:00.000000Z'",
    );
    let site = Site::new(database, SETTINGS);
    let server = site.serve();
    assert_eq!(site.run("users export --with-password-hashes"), export.trim_end());
    assert!(server.me(&site.token("gone")).refused(401, "unauthenticated").contains("deleted"));

    let session = server.refresh(&json!({"refresh_token": refresh_token})).ok();
    assert_eq!(server.within(&session).get(ME).ok()["sub"], "lower");

    // Each hash was made from decomposed text.
    for (name, sub) in [
        ("zo\u{eb}", "composed"),
        ("zoe\u{308}", "decomposed"),
        ("Ren\u{e9}", "lone"),
        ("ren\u{e9}@example", "lone"),
        ("shop1", "lower"),
    ] {
        assert_eq!(
            server.try_sign_in(name, &format!("cr\u{e8}me {sub}")).ok()["sub"],
            sub,
            "{name}"
        );
    }
    for twin in ["composed", "decomposed", "lower", "upper"] {
        site.run(&format!("users update {twin} --name edited"));
    }
    site.database.connect().run("UPDATE sessions SET expires_at = '2020-01-01T00:00:00.000000Z'");
    server.within(&session).get(ME).refused(401, "unauthenticated");
}

fn an_export_with_twin_names_comes_in_whole(database: Database) {
    let (site, export) = (Site::new(database, ""), include_str!("upgrade/0004.sqlite.jsonl"));
    let twin = export.lines().find(|line| line.contains("decomposed")).unwrap();
    let third = twin.replace("decomposed", "third");
    assert!(site.fails("users import -", &format!("{export}{third}")).contains("is taken"));

    // The twin that is not in NFC comes first, and a batch before the other.
    let others: String =
        (0..1200).map(|n| format!("{}\n", json!({"sub": format!("~{n}")}))).collect();
    site.import(format!("{twin}\n{others}{}", export.replace(twin, "")));
    assert!(site.run("users export --with-password-hashes").starts_with(export));
    assert!(site.import(export).starts_with("created 0, updated 0"));
    assert!(site.fails("users import -", &third).contains("is taken"));
    let server = site.serve();
    for (name, sub) in [("zo\u{eb}@example", "composed"), ("ren\u{e9}@example", "lone")] {
        assert_eq!(server.try_sign_in(name, &format!("cr\u{e8}me {sub}")).ok()["sub"], sub);
    }
}
