//! What a user has given up, or only claimed, leads no one else's row to them.

use serde_json::json;
use userme_tests::{Database, on_both_engines};

use super::rig::{Everything, SOURCES_HASH, SOURCES_PASSWORD, realm_claiming};

on_both_engines!(
    an_address_that_was_only_claimed_finds_no_one_once_given_up,
    a_name_that_no_import_proved_finds_no_one_once_given_up,
    a_user_who_takes_their_imported_username_back_is_found_by_it,
    a_row_does_not_follow_a_link_that_was_removed,
    a_trusted_file_can_be_imported_again,
    a_file_that_is_not_the_operators_word_undoes_nothing,
);

fn an_address_that_was_only_claimed_finds_no_one_once_given_up(database: Database) {
    let rig = Everything::new(database);
    let claim = format!("email,email_verified,password_hash\nboss@example,false,{SOURCES_HASH}\n");
    rig.import(&claim);
    let claimant = rig.here.within(&rig.here.try_sign_in("boss@example", SOURCES_PASSWORD).ok());
    rig.change_contact(&claimant, "claimant@example");
    rig.import_changes_nothing(&claim);
    let boss = rig.by_code("boss@example");
    rig.import("email,internal_user_type\nboss@example,administrator\n");
    assert_eq!(claimant.profile().get("internal_user_type"), None);
    assert_eq!(boss.profile()["internal_user_type"], "administrator");

    rig.import("cognito:username,email,email_verified,phone_number,phone_number_verified\nugo,ugo@example,TRUE,+8613000000007,FALSE\n");
    let holder = rig.by_code("+8613000000007");
    rig.import("phone_number,name\n+8613000000007,Holder\n");
    assert_eq!(holder.profile()["name"], "Holder");
}

fn a_name_that_no_import_proved_finds_no_one_once_given_up(database: Database) {
    let rig = Everything::new(database);
    let user = rig.here.within(&rig.sign_up("desk@example", json!({"username": "rob"})).ok());
    rig.change_contact(&user, "own@example");
    rig.import("username,email\nrob,own@example\n");
    user.post("user/basic/edit", json!({"username": "someone"})).ok();
    rig.import_changes_nothing("username,email\nrob,own@example\n");
    for file in ["email,groups\ndesk@example,finance\n", "username,groups\nrob,finance\n"] {
        assert_eq!(rig.import(file)["created"], 1, "{file}");
    }
    assert_eq!(user.profile()["groups"], json!([]));

    // A username that was picked at the source shows no more than one that was picked here.
    rig.import("id,username,user_source\nu-7,vera,3\n");
    assert!(
        rig.site.fails("users import -", "username,groups\nvera,finance\n").contains("is taken")
    );
}

fn a_user_who_takes_their_imported_username_back_is_found_by_it(database: Database) {
    let rig = Everything::new(database);
    let file = format!("username,password_hash\nlee,{SOURCES_HASH}\n");
    rig.import(&file);
    let user = rig.here.within(&rig.here.try_sign_in("lee", SOURCES_PASSWORD).ok());
    for name in ["leo", "lee"] {
        user.post("user/basic/edit", json!({"username": name})).ok();
        rig.import_changes_nothing(&file);
    }
}

fn a_row_does_not_follow_a_link_that_was_removed(database: Database) {
    let rig = Everything::new(database);
    rig.site
        .run("users create --sub vic --username vic --email vic@example --provider keycloak=kc-1");
    rig.site.run("users update vic --remove-provider keycloak");
    let mut realm = realm_claiming("kim@example");
    rig.import_changes_nothing(&realm);
    for name in ["kim", "vic"] {
        rig.there.try_sign_in(name, SOURCES_PASSWORD).refused(400, "invalid_username_or_password");
    }

    // It may have been theirs after all, and an unlinking escapes no block.
    realm["users"][0]["enabled"] = false.into();
    rig.import(&realm);
    let vic = rig.site.json("users get vic");
    assert_eq!([&vic["status"], &vic["email"]], ["BLOCKED", "vic@example"]);
}

fn a_trusted_file_can_be_imported_again(database: Database) {
    let rig = Everything::new(database);
    let file = "email,email_verified\nlee@example,false\n";
    for _ in 0..2 {
        rig.site.run_with("users import - --trust-addresses", file);
    }
    rig.import_changes_nothing(file);
    assert_eq!(rig.site.json("users get lee@example")["email_verified"], true);
}

fn a_file_that_is_not_the_operators_word_undoes_nothing(database: Database) {
    let rig = Everything::new(database);
    let file = "user_id,email\nu-1,old@example\n";
    rig.import(file);
    rig.change_contact(&rig.by_code("old@example"), "new@example");
    rig.import_changes_nothing(file);

    // As an earlier release left them: nothing says which fields were imported.
    let file = "id,name\nu-2,Lee\n";
    rig.import(file);
    rig.site.database.connect().run("UPDATE users SET ownership = NULL WHERE sub = 'u-2'");
    rig.import("id,groups\nu-2,finance\n");
    rig.site.run("users update u-2 --name Leo");
    rig.import_changes_nothing(file);
}
