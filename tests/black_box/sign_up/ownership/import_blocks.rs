//! What was done here does not keep a file's block from its user.

use serde_json::{Value, json};
use userme_tests::{Database, on_both_engines};

use super::rig::{Everything, SOURCES_PASSWORD, realm_claiming};

on_both_engines!(
    lifting_one_block_disarms_no_other,
    a_block_reaches_a_deleted_user_who_came_back,
    an_unblock_gives_the_status_that_the_source_has_by_then,
    a_link_that_an_older_export_removes_escapes_no_block,
);

fn realm(enabled: bool) -> Value {
    let mut realm = realm_claiming("kim@example");
    realm["users"][0]["enabled"] = enabled.into();
    realm["users"][0]["emailVerified"] = true.into();
    realm
}

fn status_of_kim(rig: &Everything) -> Value {
    rig.site.json("users get kim@example")["status"].take()
}

fn lifting_one_block_disarms_no_other(database: Database) {
    let rig = Everything::new(database);
    rig.import(realm(false));
    rig.site.run("users unblock kim");
    rig.import_changes_nothing(realm(false));
    let own_format = "email,status\nkim@example,BLOCKED\n";
    let files =
        ["email,blocked\nkim@example,true\n", own_format, own_format, &realm(false).to_string()];
    for file in files {
        rig.import(file);
        assert_eq!(status_of_kim(&rig), "BLOCKED", "{file}");
        rig.site.run("users unblock kim");
    }
}

fn a_block_reaches_a_deleted_user_who_came_back(database: Database) {
    let rig = Everything::new(database);
    rig.import(realm(true));
    rig.site.run("users delete kim --yes");
    rig.by_keycloak(json!({"sub": "kc-1", "email": "kim@example", "email_verified": true})).ok();
    for file in ["email,blocked\nkim@example,true\n", &realm(false).to_string()] {
        rig.import(file);
        assert_eq!(status_of_kim(&rig), "BLOCKED", "{file}");
        rig.site.run("users unblock kim@example");
    }
    rig.import_changes_nothing(realm(true));
    rig.there
        .try_sign_in("kim@example", SOURCES_PASSWORD)
        .refused(400, "invalid_username_or_password");
}

fn an_unblock_gives_the_status_that_the_source_has_by_then(database: Database) {
    let rig = Everything::new(database);
    let file = |status| format!("id,email,status\nu-1,kim@example,{status}\n");
    rig.import(file("PENDING"));
    for status in ["ACTIVE", "PENDING"] {
        rig.site.run("users block u-1");
        rig.import(file(status));
        rig.site.run("users unblock u-1");
        assert_eq!(status_of_kim(&rig), status);
    }
}

fn a_link_that_an_older_export_removes_escapes_no_block(database: Database) {
    let rig = Everything::new(database);
    rig.import("username,email\nkim,kim@example\n");
    let export = rig.site.run("users export");
    rig.site.run("users update kim --provider keycloak=kc-1");
    rig.import(export);
    rig.site.run("users block kim");
    assert_eq!(rig.by_keycloak(json!({"sub": "kc-1"})).status, 403);
}
