//! The rightful user loses nothing.

use serde_json::json;
use userme_tests::{Database, on_both_engines};

use super::rig::Everything;
use crate::{
    harness::{ME, PASSWORD, eventually},
    sign_up::rig::{ANN, with},
};

on_both_engines!(
    a_code_to_an_email_that_an_operator_gave_removes_nothing,
    unblocking_a_pending_user_approves_no_one,
    the_email_is_told_of_a_first_phone,
    of_racing_namesakes_one_signs_up,
    a_username_that_becomes_anothers_email_still_signs_in,
    an_old_email_does_not_sign_in_as_a_username,
    a_sign_up_sets_a_first_password_and_says_when_it_kept_one,
    an_eleventh_sign_in_ends_the_session_that_was_used_longest_ago,
    what_people_type_and_paste_is_understood,
);

fn a_code_to_an_email_that_an_operator_gave_removes_nothing(database: Database) {
    let rig = Everything::new(database);
    rig.site.run("users create --username cai --email cai@example");
    rig.site.run_with("users set-password cai", PASSWORD);
    let earlier = rig.here.within(&rig.here.try_sign_in("cai", PASSWORD).ok());
    assert_ne!(earlier.profile()["email_verified"], true);
    rig.by_code("cai@example");
    rig.there.try_sign_in("cai", PASSWORD).ok();
    assert_eq!(earlier.profile()["email_verified"], true);
}

fn unblocking_a_pending_user_approves_no_one(database: Database) {
    let rig = Everything::new(database);
    for command in ["update bob --status PENDING", "block bob", "block bob", "unblock bob"] {
        rig.site.run(&format!("users {command}"));
    }
    assert_eq!(rig.site.json("users get bob")["status"], "PENDING");
}

fn the_email_is_told_of_a_first_phone(database: Database) {
    let rig = Everything::new(database);
    rig.change_contact(&rig.by_code("vic@example"), "+8613000000007");
    let is_notice = |mail: &String| mail.contains("phone has changed");
    eventually("the email is told", 10, || rig.sent_to("vic@example").into_iter().find(is_notice));
}

fn of_racing_namesakes_one_signs_up(database: Database) {
    let rig = Everything::new(database);
    let bodies = ["Case", "cAse", "caSe", "casE"].iter().zip(0..).map(|(name, n)| {
        with(
            rig.proof(&rig.here, &format!("{n}@example")),
            json!({"username": name, "password": PASSWORD}),
        )
    });
    let bodies: Vec<_> = bodies.collect();
    let replicas = [&rig.here, &rig.there].into_iter().cycle();
    let sent: Vec<_> = replicas
        .zip(bodies)
        .map(|(server, body)| server.begin("POST", "/auth/v1/signup", body))
        .collect();
    let mut statuses: Vec<u16> = sent.into_iter().map(crate::harness::status_of).collect();
    statuses.sort_unstable();
    assert_eq!(statuses, [200, 409, 409, 409]);
}

fn a_username_that_becomes_anothers_email_still_signs_in(database: Database) {
    let rig = Everything::new(database);
    rig.site.run("users update ann --username upn@app.example");
    let other = rig.sign_up("upn@app.example", json!({"password": "the other's password"})).ok();
    assert_eq!(rig.there.try_sign_in("upn@app.example", PASSWORD).ok()["sub"], "ann");
    assert_eq!(
        rig.there.try_sign_in("upn@app.example", "the other's password").ok()["sub"],
        other["sub"]
    );
}

fn an_old_email_does_not_sign_in_as_a_username(database: Database) {
    let rig = Everything::new(database);
    let session =
        rig.sign_up("old@example", json!({"username": "old@example", "password": PASSWORD})).ok();
    rig.change_contact(&rig.here.within(&session), "new@example");
    assert_eq!(
        ["old@example", "new@example"].map(|name| rig.there.try_sign_in(name, PASSWORD).status),
        [400, 200]
    );
}

fn a_sign_up_sets_a_first_password_and_says_when_it_kept_one(database: Database) {
    let rig = Everything::new(database);
    let sign_up = |email| rig.sign_up(email, json!({"password": "from the sign-up"})).ok();
    assert_eq!(sign_up("bob@example").get("password_kept"), None);
    assert_eq!(sign_up(ANN)["password_kept"], true);
    assert_eq!(
        ["bob", "ann"].map(|name| rig.there.try_sign_in(name, "from the sign-up").status),
        [200, 400]
    );
}

fn an_eleventh_sign_in_ends_the_session_that_was_used_longest_ago(database: Database) {
    let rig = Everything::new(database);
    let sessions: Vec<_> = (0..10).map(|device| rig.here.sign_in(&device.to_string())).collect();
    let daily = rig.here.refresh(&sessions[0]).ok();
    rig.here.sign_in("new");
    let status = |session| rig.there.within(session).get(ME).status;
    assert_eq!([status(&daily), status(&sessions[1]), status(&sessions[2])], [200, 401, 200]);
}

fn what_people_type_and_paste_is_understood(database: Database) {
    let rig = Everything::new(database);
    let full_width = |code: &str| {
        code.chars().filter_map(|digit| char::from_u32(digit as u32 + 0xfee0)).collect::<String>()
    };
    let spaced = |code: &str| format!("{} {}\u{200b}", &code[..3], &code[3..]);
    for retype in [full_width, spaced] {
        let mut body = rig.code(&rig.here, ANN);
        body["verification_code"] = retype(body["verification_code"].as_str().unwrap()).into();
        let token = rig.there.post("verification/verify", body).ok();
        assert_eq!(
            rig.here
                .post("signin", with(token, json!({"username": "ａｎｎ＠example\u{200b} "})))
                .ok()["sub"],
            "ann"
        );
    }
    rig.here.try_sign_in("ann＠example", PASSWORD).ok();
}
