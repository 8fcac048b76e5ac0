//! Databases that earlier schemas wrote. `upgrade/` holds a dump of each, and its export at the time.

use userme_tests::{Database, on_both_engines};

use crate::harness::{EXAMPLE_SUB, ME, PASSWORD, Site};

on_both_engines!(a_database_from_before_sessions_opens_whole);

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
    let site =
        Site::new(database, "[builtin_issuer]\nkey_secret = 'only the upgrade test uses this key'");
    let server = site.serve();
    assert_eq!(site.run("users export"), export.trim_end());
    assert_eq!(site.json("audit").as_array().unwrap().len(), 5);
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
