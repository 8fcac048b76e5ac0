//! A code works once, and guessing is bounded.

use std::thread;

use serde_json::json;
use userme_tests::{Database, on_both_engines};

use super::rig::{FACTORS, ON};
use crate::{
    harness::{PASSWORD, Reply},
    sign_up::rig::Rig,
};

on_both_engines!(
    a_code_works_once_across_replicas,
    guesses_count_for_the_account_whatever_the_challenge,
);

/// Gives the code to `count` challenges at once, half on each replica, and returns the statuses in order.
fn race(rig: &Rig, count: usize, code: &str) -> Vec<u16> {
    let tokens: Vec<String> = (0..count).map(|_| rig.challenge()).collect();
    let replicas = [&*rig.here, &*rig.there].into_iter().cycle();
    let mut statuses: Vec<u16> = thread::scope(|scope| {
        let racers = tokens.iter().zip(replicas);
        let racers: Vec<_> = racers
            .map(|(token, replica)| scope.spawn(move || replica.answer(token, code).status))
            .collect();
        racers.into_iter().map(|racer| racer.join().unwrap()).collect()
    });
    statuses.sort();
    statuses
}

fn a_code_works_once_across_replicas(database: Database) {
    let rig = Rig::new(database, ON);
    let ann = rig.enrol_ann();
    rig.there.answer(&rig.challenge(), &ann.app.last_code()).refused(400, "invalid_two_factor");
    assert_eq!(race(&rig, 4, &ann.app.next_code()), [200, 400, 400, 400]);
    assert_eq!(race(&rig, 4, &ann.recovery_codes[0]), [200, 400, 400, 400]);
    let as_typed =
        format!(" {} ", ann.recovery_codes[1].to_uppercase().replace('-', " ").replace('0', "O"));
    rig.there.answer(&rig.challenge(), &as_typed).ok();
    assert_eq!(ann.session.get(FACTORS).ok()["recovery_codes_left"], 8);

    // Neither the block nor a sixth try uses the code up.
    let token = rig.challenge();
    rig.site.run("users block ann");
    rig.here.answer(&token, &ann.recovery_codes[2]).refused(403, "user_blocked");
    rig.site.run("users unblock ann");
    rig.site.database.connect().run("DELETE FROM counters");
    for _ in 0..4 {
        rig.here.answer(&token, &"x".repeat(10_000)).refused(400, "invalid_two_factor");
    }
    rig.here.answer(&token, &ann.recovery_codes[2]).refused(400, "invalid_argument");
    let by_sdk = json!({"mfa_token": rig.challenge(), "verification_code": ann.recovery_codes[2]});
    rig.here.post("signin", by_sdk).ok();
}

fn guesses_count_for_the_account_whatever_the_challenge(database: Database) {
    let rig = Rig::new(database, ON);
    let ann = rig.enrol_ann();
    let give = |code: &str| -> Reply { rig.there.answer(&rig.challenge(), code) };
    assert_eq!(race(&rig, 8, &ann.app.wrong_code()), [400; 8]);
    let burst = race(&rig, 6, &ann.app.wrong_code());
    assert!(
        burst.iter().filter(|status| **status == 400).count() <= 2 && burst[5] == 429,
        "{burst:?}"
    );
    (0..2).for_each(|_| drop(give(&ann.app.wrong_code())));
    give(&ann.app.next_code()).refused(429, "resource_exhausted");
    give(&ann.recovery_codes[0]).refused(429, "resource_exhausted");

    // The window passes, but not the count of those in a row.
    assert!(rig.site.stored_factors().contains(r#""failures":10"#));
    rig.site.database.connect().run(
        r#"DELETE FROM counters; UPDATE users SET factors = replace(factors, '"failures":10', '"failures":99')"#,
    );
    give(&ann.app.wrong_code()).refused(400, "invalid_two_factor");
    assert!(
        give(&ann.app.next_code())
            .refused(400, "invalid_two_factor")
            .contains("only a recovery code")
    );
    give(&ann.recovery_codes[0]).ok();
    give(&rig.code_of(&ann.app)).ok();
}

#[test]
fn a_client_with_a_secret_gives_it_in_the_second_step_too() {
    let secret = "only these tests use this";
    let settings = format!("{ON}[[clients]]\nid = 'shop'\nsecret = '{secret}'\n");
    let rig = Rig::new(Database::sqlite(), &settings);
    let ann = rig.enrol_ann();
    let first = json!({"username": "ann", "password": PASSWORD, "client_secret": secret});
    let token = rig.here.post("signin?client_id=shop", first).challenge();
    let code = &ann.recovery_codes[0];
    let mut second = json!({"mfa_token": token, "code": code, "verification_code": code});
    for route in ["signin/mfa", "signin"] {
        let reply = rig.there.post(route, &second);
        assert_eq!((reply.status, reply.json["error"].as_str()), (401, Some("invalid_client")));
    }
    second["client_secret"] = secret.into();
    rig.there.post("signin/mfa", &second).ok();

    // Other clients need none, and neither does sudo.
    rig.there.answer(&rig.challenge(), &ann.recovery_codes[1]).ok();
    rig.there.answer(&ann.session.sudo(PASSWORD).challenge(), &ann.recovery_codes[2]).ok();
}
