//! An import lands on the right user, and undoes nothing that was done here.

use serde_json::json;
use userme_tests::{Database, on_both_engines};

use super::rig::{Everything, SOURCES_HASH, SOURCES_PASSWORD, realm_claiming};
use crate::harness::{ME, PASSWORD};

on_both_engines!(
    a_row_lands_on_no_one_by_a_name_that_they_picked_or_only_claim,
    a_row_that_only_claims_an_email_gives_its_owner_no_password,
    the_same_file_does_not_undo_a_hand_over,
    the_same_file_does_not_bring_an_old_email_back,
    a_claimed_phone_opens_nothing,
    a_replaced_password_ends_tokens_and_console_sessions,
    the_same_file_does_not_bring_a_deleted_user_back,
    the_same_file_gives_no_old_password_to_a_deleted_user_who_came_back,
    an_export_keeps_given_and_claimed_apart_and_a_flag_trusts_a_file,
);

const STAFF: &str =
    "username,email,groups,internal_user_type\nrob,rob@corp.example,finance,administrator\n";

fn a_row_lands_on_no_one_by_a_name_that_they_picked_or_only_claim(database: Database) {
    let rig = Everything::new(database);
    let refused = || rig.site.fails("users import -", STAFF);
    let stranger = rig.here.within(&rig.sign_up("+8613000000007", json!({"username": "rob"})).ok());
    assert!(refused().contains("is taken by user"));
    stranger.post("user/basic/edit", json!({"username": "someone"})).ok();

    let ann = rig.here.within(&rig.here.sign_in("a"));
    ann.post("user/basic/edit", json!({"username": "rob"})).ok();
    assert!(refused().contains("is taken by user ann"));
    ann.post("user/basic/edit", json!({"username": "ann"})).ok();

    rig.import(realm_claiming("rob@corp.example"));
    let by_email = "email,internal_user_type\nrob@corp.example,administrator\n";
    assert!(rig.site.fails("users import -", by_email).contains("is taken by user kc-1"));
    assert!(!rig.site.run("users export").contains("administrator"));
}

fn a_row_that_only_claims_an_email_gives_its_owner_no_password(database: Database) {
    let rig = Everything::new(database);
    rig.by_code("vic@example");
    let file = format!("email,email_verified,password_hash\nvic@example,false,{SOURCES_HASH}\n");
    assert!(rig.site.fails("users import -", &file).contains("is taken by user"));
}

fn the_same_file_does_not_undo_a_hand_over(database: Database) {
    let rig = Everything::new(database);
    let realm = realm_claiming("vic@example");
    rig.import(&realm);
    assert_eq!(rig.there.try_sign_in("kim", SOURCES_PASSWORD).ok()["sub"], "kc-1");
    let owner = rig.by_code("vic@example");
    rig.import_changes_nothing(&realm);
    rig.there.try_sign_in("kim", SOURCES_PASSWORD).refused(400, "invalid_username_or_password");
    rig.by_keycloak(json!({"sub": "kc-1"})).refused(401, "unauthenticated");

    // Nor can the claimant lead it to a mailbox of their own, by a change at the source.
    rig.import_changes_nothing(realm_claiming("claimant@example"));
    assert_eq!(owner.profile()["email"], "vic@example");
}

fn the_same_file_does_not_bring_an_old_email_back(database: Database) {
    let rig = Everything::new(database);
    for (file, old, new) in [
        ("username,email,name\nlee,old@example,Lee\n", "old@example", "new@example"),
        ("email,name\nfirst@example,Lee\n", "first@example", "second@example"),
    ] {
        rig.import(file);
        let user = rig.by_code(old);
        rig.change_contact(&user, new);
        user.post("user/basic/edit", json!({"name": "Picked here"})).ok();
        let next_holder = rig.by_code(old);
        rig.import_changes_nothing(file);
        assert_eq!([&user.profile()["email"], &user.profile()["name"]], [new, "Picked here"]);

        rig.import(file.replace("Lee", "Changed there"));
        assert_eq!([&user.profile()["email"], &user.profile()["name"]], [new, "Changed there"]);
        assert_eq!(next_holder.profile().get("name"), None);
    }
}

fn a_claimed_phone_opens_nothing(database: Database) {
    let rig = Everything::new(database);
    let pool = "cognito:username,email,email_verified,phone_number,phone_number_verified\nugo,ugo@example,TRUE,+8613000000007,FALSE\n";
    rig.import(pool);
    let claimant = rig.site.json("users get ugo")["sub"].take();
    let holder = rig.by_code("+8613000000007").profile();
    assert_ne!(holder["sub"], claimant);
    assert_eq!(holder["phone_number"], "+86 13000000007");
    rig.import_changes_nothing(pool);
}

fn a_replaced_password_ends_tokens_and_console_sessions(database: Database) {
    let rig = Everything::new(database);
    rig.site.run("users update ann --internal-user-type administrator");
    let (console, token) = (rig.console_of_ann(), rig.site.token("ann"));
    rig.import(json!({"sub": "ann", "password_hash": SOURCES_HASH, "password_updated_at": "2999-01-01T00:00:00Z"}));
    rig.there.me(&token).refused(401, "unauthenticated");
    assert_eq!(console.get("/console/users").status, 303);
    rig.there.try_sign_in("ann", PASSWORD).refused(400, "invalid_username_or_password");
}

fn the_same_file_does_not_bring_a_deleted_user_back(database: Database) {
    let rig = Everything::new(database);
    let without_ids = format!("username,email,password_hash\nlee,lee@example,{SOURCES_HASH}\n");
    for (file, name) in [(realm_claiming("kim@example").to_string(), "kim"), (without_ids, "lee")] {
        rig.import(&file);
        let user = rig.here.within(&rig.here.try_sign_in(name, SOURCES_PASSWORD).ok());
        let sudo = user.sudo(SOURCES_PASSWORD).ok()["sudo_token"].take();
        user.send("DELETE", &format!("{ME}?sudo_token={}", sudo.as_str().unwrap()), "").ok();
        let summary = rig.import(&file);
        assert_eq!([&summary["created"], &summary["skipped"], &summary["deleted_here"]], [0, 1, 1]);
        rig.there.try_sign_in(name, SOURCES_PASSWORD).refused(400, "invalid_username_or_password");
        rig.site.run_with("users import - --restore-deleted", &file);
        rig.there.try_sign_in(name, SOURCES_PASSWORD).ok();
    }
}

fn the_same_file_gives_no_old_password_to_a_deleted_user_who_came_back(database: Database) {
    let rig = Everything::new(database);
    let file = realm_claiming("kim@example");
    rig.import(&file);
    rig.site.run("users delete kim --yes");
    assert_ne!(rig.by_keycloak(json!({"sub": "kc-1"})).ok()["sub"], "kc-1");
    rig.import_changes_nothing(&file);
    rig.there.try_sign_in("kim", SOURCES_PASSWORD).refused(400, "invalid_username_or_password");
}

fn an_export_keeps_given_and_claimed_apart_and_a_flag_trusts_a_file(database: Database) {
    let rig = Everything::new(database);
    let old = crate::harness::Site::new(Database::sqlite(), "");
    old.import(format!("username,email,password_hash\nlee,lee@example,{SOURCES_HASH}\n"));
    old.import(realm_claiming("kim@example"));
    rig.import(old.run("users export --format csv --with-password-hashes"));
    for (name, status) in [("lee", 200), ("kim", 400)] {
        rig.by_code(&format!("{name}@example"));
        assert_eq!(rig.there.try_sign_in(name, SOURCES_PASSWORD).status, status, "{name}");
    }
    old.run_with("users import - --trust-addresses", &realm_claiming("kim@example").to_string());
    assert_eq!(old.json("users get kim")["email_verified"], true);
}
