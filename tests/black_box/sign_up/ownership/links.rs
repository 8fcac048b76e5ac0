//! Links, and the identities that they stand for.

use serde_json::json;
use userme_tests::{Database, on_both_engines};

use super::rig::{Everything, SOURCES_PASSWORD, realm_claiming};
use crate::harness::{ME, PASSWORD};

on_both_engines!(
    a_hand_over_ends_the_claimants_phone_and_wechat,
    a_removed_link_does_not_escape_a_block,
    a_link_comes_back_once_its_provider_has_verified_the_email,
    wechat_stays_unlinked_whoever_unlinks_it,
    a_provider_that_verifies_the_email_proves_it,
    a_verified_email_that_has_an_account_makes_no_second_one,
    a_user_with_only_a_provider_or_an_issuer_can_delete_their_account,
    a_phone_that_sms_does_not_reach_is_no_way_to_sign_in,
);

const BIND: &str = "user/provider/bind";

fn a_hand_over_ends_the_claimants_phone_and_wechat(database: Database) {
    let rig = Everything::new(database);
    rig.import(realm_claiming("vic@example"));
    let claimant = rig.device().within(&rig.here.try_sign_in("kim", SOURCES_PASSWORD).ok());
    let wechat = json!({"openid": "o-1", "unionid": "u"});
    rig.change_contact(&claimant, "+8613000000007");
    claimant.post(BIND, claimant.redeem("mini", wechat.clone()).ok()).ok();
    rig.reset("vic@example", PASSWORD);
    assert_ne!(rig.by_code("+8613000000007").profile()["sub"], "kc-1");
    assert_ne!(rig.device().come_from("mini", wechat).ok()["sub"], "kc-1");
}

fn a_removed_link_does_not_escape_a_block(database: Database) {
    let rig = Everything::new(database);
    let realm = realm_claiming("kim@example");
    rig.import(&realm);
    let kim = rig.by_code("kim@example");
    kim.post(BIND, kim.redeem("github", json!({"id": 7})).ok()).ok();
    kim.send("DELETE", "/auth/v1/user/provider/github", "").ok();
    rig.site.run("users block kim");
    rig.by_keycloak(json!({"sub": "kc-1", "groups": ["staff"]})).refused(403, "user_blocked");
    rig.device().come_from("github", json!({"id": 7})).refused(403, "user_blocked");
    let bob = rig.by_code("bob@example");
    bob.post(BIND, bob.redeem("github", json!({"id": 7})).ok()).refused(403, "user_blocked");
    rig.import_changes_nothing(&realm);
}

fn a_link_comes_back_once_its_provider_has_verified_the_email(database: Database) {
    let rig = Everything::new(database);
    rig.import(realm_claiming("kim@example"));
    rig.by_code("kim@example");
    let token = |email: &str| json!({"sub": "kc-1", "email": email, "email_verified": true});
    rig.by_keycloak(token("other@example")).refused(401, "unauthenticated");
    assert_eq!(rig.by_keycloak(token("kim@example")).ok()["sub"], "kc-1");
}

fn wechat_stays_unlinked_whoever_unlinks_it(database: Database) {
    let rig = Everything::new(database);
    let ann = rig.device().within(&rig.here.sign_in("a"));
    let [web, mini] = ["o-1", "o-2"].map(|id| json!({"openid": id, "unionid": "u"}));
    ann.post(BIND, ann.redeem("wechat", web.clone()).ok()).ok();
    assert_eq!(rig.device().come_from("mini", mini.clone()).ok()["sub"], "ann");
    rig.site.run("users update ann --remove-provider wechat");
    // The mini program brings the union id back.
    assert_eq!(rig.device().come_from("mini", mini).ok()["sub"], "ann");
    assert_ne!(rig.device().come_from("wechat", web).ok()["sub"], "ann");
}

fn a_provider_that_verifies_the_email_proves_it(database: Database) {
    let rig = Everything::new(database);
    rig.site.run_with(
        "users import - --link-provider corp",
        &realm_claiming("kim@example").to_string(),
    );
    let identity = json!({"sub": "kc-1", "email": "kim@example", "email_verified": true});
    assert_eq!(rig.device().come_from("corp", identity.clone()).ok()["sub"], "kc-1");
    rig.reset("kim@example", PASSWORD);
    let kim = rig.there.within(&rig.device().come_from("corp", identity).ok()).profile();
    assert_eq!([&kim["sub"], &kim["email_verified"]], [&json!("kc-1"), &json!(true)]);
}

fn a_verified_email_that_has_an_account_makes_no_second_one(database: Database) {
    let rig = Everything::new(database);
    let user = rig.by_code("vic@example");
    let identity = json!({"sub": "1", "email": "vic@example", "email_verified": true});
    let token = rig.device().redeem("corp", identity.clone()).ok();
    let refusal = rig.device().post("signin/with/provider", &token);
    assert!(refusal.refused(404, "not_found").contains("link"));
    user.post(BIND, &token).ok();
    assert_eq!(rig.device().come_from("corp", identity).ok()["sub"], user.profile()["sub"]);
}

fn a_user_with_only_a_provider_or_an_issuer_can_delete_their_account(database: Database) {
    let rig = Everything::new(database);
    let user = rig.device().within(&rig.device().come_from("mini", json!({"openid": "o-1"})).ok());
    let sudo =
        |open_id| user.post("user/sudo", user.redeem("mini", json!({"openid": open_id})).ok());
    let token = sudo("o-1").ok()["sudo_token"].take();
    sudo("someone else").refused(400, "invalid_argument");
    user.send("DELETE", ME, "").refused(403, "permission_denied");
    user.send("DELETE", &format!("{ME}?sudo_token={}", token.as_str().unwrap()), "").ok();

    let user = rig.here.bearing(&rig.keycloak_token(json!({"sub": "kc-2"})));
    let sub = user.profile()["sub"].take();
    user.send("DELETE", ME, "").ok();
    rig.site.fails(&format!("users get {}", sub.as_str().unwrap()), "");
}

fn a_phone_that_sms_does_not_reach_is_no_way_to_sign_in(database: Database) {
    let rig = Everything::new(database);
    let user = rig.device().within(&rig.device().come_from("mini", json!({"openid": "o-1"})).ok());
    for (phone, status) in [("+447400123456", 400), ("13000000007", 200)] {
        rig.site.run(&format!(
            "users update {} --phone {phone}",
            user.profile()["sub"].as_str().unwrap()
        ));
        assert_eq!(
            user.send("DELETE", "/auth/v1/user/provider/mini", "").status,
            status,
            "{phone}"
        );
    }
}
