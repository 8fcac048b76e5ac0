use serde_json::json;
use userme_tests::{Database, on_both_engines};

use super::rig::Desk;
use crate::harness::{Client, PASSWORD};

on_both_engines!(a_lock_is_explained_and_cleared, the_fate_of_each_code_is_on_record);

fn at(client: &Client, address: &str) -> Client {
    client.with("x-forwarded-for", address)
}

fn a_lock_is_explained_and_cleared(database: Database) {
    let desk =
        Desk::new(database, "[passwords]\nfailures_per_source = 2\nfailures_per_account = 4");
    let (home, cafe) =
        (at(&desk.here, "192.0.2.1").with("x-device-id", "phone"), at(&desk.here, "192.0.2.2"));
    home.try_sign_in("ann", PASSWORD).ok();
    for client in [&home, &cafe] {
        assert_eq!(
            ["a", "b", PASSWORD].map(|guess| client.try_sign_in("ann", guess).status),
            [400, 400, 429]
        );
    }
    let diagnosis = desk.diagnosis("ann", &["locked_out", "wrong_password", "wrong_password"]);
    let mut places: Vec<_> = diagnosis["locks"]
        .as_array()
        .unwrap()
        .iter()
        .map(|lock| lock["address"].as_str())
        .collect();
    places.sort();
    assert_eq!(places, [None, Some("192.0.2.1"), Some("192.0.2.2")]);
    assert!(desk.console("sue").send("GET", "/users?q=ann", "").text.contains("Locked out"));

    desk.site.run("users unlock ann");
    assert_eq!(desk.site.json("users diagnose ann")["locks"], json!([]));
    assert_eq!(desk.site.json("audit")[0]["action"], "unlock");
    for client in [&at(&desk.there, "192.0.2.3"), &home, &cafe] {
        client.try_sign_in("ann", PASSWORD).ok();
    }

    desk.site.run("users block ann");
    home.try_sign_in("ann", PASSWORD).refused(403, "user_blocked");
    home.try_sign_in("bob", PASSWORD).refused(400, "invalid_username_or_password");
    desk.diagnosis("ann", &["blocked"]);
    desk.diagnosis("bob", &["no_password"]);

    let mut sql = desk.site.database.connect();
    sql.run("UPDATE sign_in_events SET at = '2020-01-01T00:00:00.000000Z' WHERE sub = 'ann'");
    assert_eq!(desk.site.json("users diagnose ann")["events"], json!([]));
    let _restarted = desk.site.serve();
    sql.run("DELETE FROM users WHERE sub = 'bob'");
    crate::harness::eventually("no row is left", 20, || {
        sql.texts("SELECT sub FROM sign_in_events").is_empty().then_some(())
    });
}

fn the_fate_of_each_code_is_on_record(database: Database) {
    let desk = Desk::new(database, "[codes]\nresend_secs = 0\nper_email_daily = 3");
    let ask = |email: &str| desk.here.post("verification", json!({"email": email}));
    ask("bob@example").ok();
    let id = ask("bob@example").ok()["verification_id"].take();
    desk.diagnosis("bob", &["sent", "sent"]);
    desk.here
        .post("verification/verify", json!({"verification_id": id, "verification_code": "000000"}));
    assert_eq!(ask("bob@example").status, 429);
    desk.here.post("verification", json!({"phone_number": "+8613000000002"}));
    let diagnosis = desk.diagnosis("bob", &["no_route", "over_limit", "wrong_code"]);
    assert_eq!(diagnosis["locks"][0]["cause"], "code_requests");
    assert_eq!(
        desk.api("sue").send("POST", "/admin/v1/users/bob/unlock", "").ok(),
        json!({"locks": []})
    );
    ask("bob@example").ok();

    desk.site.run("users create --sub gone --email refused@example");
    ask("refused@example").ok();
    assert_eq!(desk.diagnosis("gone", &["refused"])["events"][0]["detail"], "550");
    desk.site.run("users block ann");
    ask("ann@example").ok();
    desk.diagnosis("ann", &["withheld_for_status"]);
}
