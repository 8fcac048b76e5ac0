//! Signing up, signing in and resetting by code.

use serde_json::json;
use userme_tests::{Database, on_both_engines};

use super::rig::{ANN, ANNS_PHONE, CLOSED, OPEN, Rig, with};
use crate::harness::{EXAMPLE_USER, Key, KeyServer, ME, PASSWORD};

on_both_engines!(
    a_sign_up_makes_a_plain_user_and_only_after_the_proof,
    a_known_address_is_signed_in_and_a_blocked_user_stays_out,
    a_reset_signs_out_everywhere,
    the_first_proof_of_an_email_shuts_out_whoever_had_claimed_it,
    a_moved_user_gets_in_and_sets_a_password_with_no_operator,
);

fn a_sign_up_makes_a_plain_user_and_only_after_the_proof(database: Database) {
    let rig = Rig::new(database, OPEN);
    let proof = rig.proof(&rig.here, "New@example");
    rig.site.fails("users get new@example", "");
    let sign_up = |more| rig.here.post("signup", with(proof.clone(), more));
    sign_up(json!({"password": "short"})).refused(400, "invalid_argument");
    sign_up(json!({"username": "ANN"})).refused(409, "already_exists");
    sign_up(json!({"username": "eve@example"})).refused(400, "invalid_argument");
    sign_up(json!({"phone_number": "13000000007"})).refused(400, "invalid_argument");
    sign_up(json!({"name": "anonymous"})).refused(400, "invalid_argument");
    let session = sign_up(json!({
        "password": PASSWORD, "username": "neo", "nickname": "新", "sub": "root", "user_id": "root", "type": "internal",
        "groups": ["staff"], "internal_user_type": "administrator", "phone": "13000000007", "meta": {"a": "b"},
    }))
    .ok();
    let me = rig.there.within(&session).get(ME).ok();
    let expected = json!({
        "email": "New@example", "email_verified": true, "username": "neo", "name": "新", "user_id": me["sub"], "groups": [],
        "type": "external", "user_source": 3, "internal_user_type": "generalUser", "has_password": true, "meta": {},
    });
    assert_eq!(with(me.clone(), expected), me);
    assert_eq!((me["sub"].as_str().unwrap().len(), me.get("phone_number")), (19, None));
    assert_eq!(rig.there.try_sign_in("neo", PASSWORD).ok()["sub"], me["sub"]);
}

fn a_known_address_is_signed_in_and_a_blocked_user_stays_out(database: Database) {
    let rig = Rig::new(database, CLOSED);
    let earlier = rig.here.sign_in("laptop");
    assert_eq!(rig.sign_up(ANN, json!({"password": "ignored!", "name": "x"})).ok()["sub"], "ann");
    assert_eq!(rig.here.within(&earlier).get(ME).ok().get("name"), None);
    rig.here.try_sign_in("ann", PASSWORD).ok();

    // A code for a change of address makes no account.
    let stranger = rig.proof(&rig.here.within(&earlier), "new@example");
    rig.here.post("signup", stranger).refused(404, "user_not_found");

    let proof = with(rig.proof(&rig.here, ANNS_PHONE), json!({"new_password": "a new password"}));
    rig.site.run("users block ann");
    for path in ["signin", "signup", "reset"] {
        rig.here.post(path, &proof).refused(403, "user_blocked");
    }
}

fn a_reset_signs_out_everywhere(database: Database) {
    let rig = Rig::new(database, CLOSED);
    let (session, token) = (rig.here.sign_in("laptop"), rig.site.token("ann"));
    let proof = with(rig.proof(&rig.here, ANNS_PHONE), json!({"phone_number": "13000000001"}));
    let reset = |password: &str| {
        rig.here.post("reset", with(proof.clone(), json!({"new_password": password})))
    };
    assert!(reset("short").refused(400, "invalid_argument").starts_with("new_password"));
    reset("a new password").ok();
    reset("a third password").refused(400, "invalid_argument");
    rig.there.within(&session).get(ME).refused(401, "unauthenticated");
    rig.there.me(&token).refused(401, "unauthenticated");
    rig.there.refresh(&session).refused(400, "invalid_grant");
    assert_eq!(
        [PASSWORD, "a new password"].map(|given| rig.there.try_sign_in("ann", given).status),
        [400, 200]
    );
}

fn the_first_proof_of_an_email_shuts_out_whoever_had_claimed_it(database: Database) {
    let key = Key::new("RS256", "k");
    let issuer = KeyServer::start(&[key.jwk()]);
    let rig = Rig::new(
        database,
        &format!("{OPEN}[[issuers]]\nissuer = '{}'\ncreate_users = true\n", issuer.issuer),
    );
    rig.site
        .import(json!({"sub": "bob", "email_verified": false, "providers": [{"id": "github", "provider_user_id": "1"}]}));
    rig.site.run_with("users set-password bob", PASSWORD);
    let squatter = rig.here.try_sign_in("bob", PASSWORD).ok();
    let me = rig.there.within(&rig.sign_up("bob@example", json!({})).ok()).get(ME).ok();
    assert_eq!(
        [&me["sub"], &me["email_verified"], &me["providers"]],
        [&json!("bob"), &json!(true), &json!([])]
    );
    rig.there.within(&squatter).get(ME).refused(401, "unauthenticated");
    rig.there.try_sign_in("bob", PASSWORD).refused(400, "invalid_username_or_password");

    // An issuer that finds users by sub has no link to lose.
    let claims = json!({"sub": "eve", "email": "vic@example", "phone_number": "13000000007"});
    rig.here.me(&key.sign(&issuer.claims(claims))).ok();
    for address in ["vic@example", "+8613000000007"] {
        assert_ne!(rig.sign_up(address, json!({})).ok()["sub"], "eve");
    }
}

fn a_moved_user_gets_in_and_sets_a_password_with_no_operator(database: Database) {
    let rig = Rig::new(database, CLOSED);
    rig.site.import(json!({"UserList": [{"Uid": "1800000000000000321", "Name": "lumi", "Email": "lumi@example", "Phone": "13000000008"}]}));
    let user = rig.here.within(&rig.sign_up("lumi@example", json!({})).ok());
    let sudo = user.post("user/sudo", rig.proof(&user, "+8613000000008")).ok();
    user.send("PATCH", "/auth/v1/user/password", with(sudo, json!({"new_password": PASSWORD})))
        .ok();
    assert_eq!(rig.there.try_sign_in("lumi", PASSWORD).ok()["sub"], "1800000000000000321");

    rig.site.import(EXAMPLE_USER);
    let user = rig.here.within(&rig.sign_up("zhangsan@example", json!({})).ok());
    assert_eq!(user.get(ME).ok()["providers"][0]["id"], "email", "CloudBase had proved it");
}
