//! A stranger cannot spend an owner's allowance, or learn whether an address has an account.

use serde_json::json;
use userme_tests::{Database, on_both_engines};

use super::rig::{Everything, PROXIED, SOURCES_PASSWORD, realm_claiming};
use crate::{
    harness::{PASSWORD, eventually},
    sign_up::rig::{ANN, ANNS_PHONE, CLOSED, OPEN, Rig, with},
};

on_both_engines!(
    a_strangers_codes_and_guesses_do_not_lock_the_owner_out,
    a_hand_over_forgets_the_claimants_devices,
    only_an_sms_that_is_sent_costs_the_budget,
    wrong_console_passwords_do_not_tell_who_has_an_account,
    a_class_behind_one_address_signs_up_with_default_settings,
    signing_up_makes_a_device_known,
    one_anonymous_device_cannot_fill_the_database,
    a_blocked_user_is_sent_nothing_and_told_the_same,
    nothing_of_a_deleted_user_can_be_read_from_the_stash,
);

fn a_strangers_codes_and_guesses_do_not_lock_the_owner_out(database: Database) {
    let rig = Rig::new(database, &format!("{PROXIED}{CLOSED}"));
    let (stranger, owner) = (rig.here.at("192.0.2.1"), rig.there.at("192.0.2.2"));
    let guess = |id: &serde_json::Value| {
        stranger
            .post("verification/verify", with(id.clone(), json!({"verification_code": "1"})))
            .status
    };
    for _ in 0..6 {
        let id = stranger.ask(ANN).ok();
        assert_eq!([(); 5].map(|()| guess(&id)), [400; 5]);
    }
    assert_eq!(guess(&stranger.ask(ANN).ok()), 429);
    let sent = (0..10).take_while(|_| stranger.ask(ANNS_PHONE).status == 200).count();
    eventually("the stranger's codes arrive", 10, || {
        (rig.sent_to(ANN).len() + rig.sent_to(ANNS_PHONE).len() == 7 + sent).then_some(())
    });

    owner.post("verification/verify", rig.code(&owner, ANN)).ok();
    let code = rig.code(&owner, ANNS_PHONE)["verification_code"].take();
    let bare = |code| json!({"username": ANNS_PHONE, "verification_token": code});
    for _ in 0..5 {
        stranger.post("signin", bare(json!("000000"))).refused(400, "invalid_argument");
    }
    owner.post("signin", bare(code)).ok();
}

fn a_hand_over_forgets_the_claimants_devices(database: Database) {
    let settings = format!("{PROXIED}{OPEN}[passwords]\nfailures_per_address = 3");
    let rig = Rig::new(database, &settings);
    rig.site.import(realm_claiming("vic@example"));
    let (claimant, owner) = (rig.here.at("192.0.2.1"), rig.here.at("192.0.2.2"));
    claimant.try_sign_in("kim", SOURCES_PASSWORD).ok();
    owner
        .post("reset", with(rig.proof(&owner, "vic@example"), json!({"new_password": PASSWORD})))
        .ok();
    // Only a source that the account knows is let past the limit for its IP address.
    for (source, status) in [(claimant, 429), (owner, 400)] {
        for name in ["a", "b", "c"] {
            source.try_sign_in(name, "a typo");
        }
        assert_eq!(source.try_sign_in("kim", "a guess").status, status);
    }
}

fn only_an_sms_that_is_sent_costs_the_budget(database: Database) {
    let rig = Rig::new(database, &format!("{CLOSED}sms_daily = 1"));
    for unknown in ["+8613000000007", "+8613000000008"] {
        rig.here.ask(unknown).ok();
    }
    rig.code(&rig.here, ANNS_PHONE);
    assert_eq!(
        ["+8613000000002", "+8613000000009"].map(|phone| rig.here.ask(phone).status),
        [429, 429]
    );
}

fn wrong_console_passwords_do_not_tell_who_has_an_account(database: Database) {
    let rig = Everything::new(database);
    let statuses = ["ann@example", "nobody@example"].map(|email| {
        for _ in 0..10 {
            rig.here.send("POST", "/console/sign-in", format!("username={email}&password=wrong"));
        }
        rig.here.try_sign_in(email, "wrong").status
    });
    assert_eq!(statuses, [429, 429]);
}

fn a_class_behind_one_address_signs_up_with_default_settings(database: Database) {
    let rig = Rig::new(database, "[signup]\nenabled = true");
    for pupil in 0..30 {
        rig.sign_up(&format!("pupil{pupil}@example"), json!({})).ok();
    }
}

fn signing_up_makes_a_device_known(database: Database) {
    let rig = Rig::new(database, &format!("{OPEN}[passwords]\nfailures_per_address = 3"));
    let laptop = rig.here.with("x-device-id", "laptop");
    laptop
        .post("signup", with(rig.proof(&laptop, "new@example"), json!({"password": PASSWORD})))
        .ok();
    let typos = ["a", "b", "c", "d"].map(|name| rig.here.try_sign_in(name, "a typo").status);
    assert_eq!(typos, [400, 400, 400, 429]);
    laptop.try_sign_in("new@example", PASSWORD).ok();
}

fn one_anonymous_device_cannot_fill_the_database(database: Database) {
    let rig = Rig::new(database, "[anonymous]\nenabled = true");
    let device = rig.here.with("x-device-id", "a");
    let arrive = || device.post("signin/anonymously", "{}");
    let guest = device.within(&arrive().ok());
    let edit = |n: usize| guest.post("user/basic/edit", json!({"description": n.to_string()}));
    assert_eq!((0..101).position(|n| edit(n).status == 429), Some(100));
    assert_eq!((1..61).find(|_| arrive().status == 429), Some(60));
}

fn a_blocked_user_is_sent_nothing_and_told_the_same(database: Database) {
    let rig = Rig::new(database, OPEN);
    rig.site.run("users block ann");
    for address in [ANN, ANNS_PHONE] {
        assert_eq!(rig.here.ask(address).ok()["expires_in"], 600);
    }
    for later in ["bob@example", "+8613000000002"] {
        rig.code(&rig.here, later);
    }
    assert_eq!([rig.sent_to(ANN).len(), rig.sent_to(ANNS_PHONE).len()], [0, 0]);
}

fn nothing_of_a_deleted_user_can_be_read_from_the_stash(database: Database) {
    let rig = Everything::new(database);
    let user = rig.by_code("gone@example");
    rig.change_contact(&user, "+8613000000007");
    user.post("user/provider/bind", user.redeem("mini", json!({"openid": "o-gone"})).ok()).ok();
    let sub = user.profile()["sub"].as_str().unwrap().to_owned();
    rig.site.run(&format!("users update {sub} --internal-user-type administrator"));
    rig.site.run(&format!("console link {sub}"));
    rig.code(&user, "gone@example");
    rig.proof(&user, "+8613000000007");
    user.redeem("mini", json!({"openid": "o-gone"})).ok();
    rig.site.run(&format!("users delete {sub} --yes"));
    let stored =
        rig.site.database.connect().texts("SELECT key || ' ' || value FROM stash").concat();
    for trace in ["gone@example", "13000000007", "o-gone", &sub] {
        assert!(!stored.contains(trace), "{trace}");
    }
}
