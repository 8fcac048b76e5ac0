use serde_json::{Value, json};
use userme_tests::{Database, on_both_engines};

use super::rig::{ANN, CLOSED, OPEN, Rig};
use crate::harness::{Client, ME, Reply, eventually};

on_both_engines!(
    only_a_caller_who_asks_takes_an_anonymous_user_for_a_login,
    signing_up_keeps_the_id_and_the_device_no_longer_opens_it,
    new_ones_are_limited_and_unused_ones_expire,
    one_whose_first_sign_in_is_under_way_does_not_expire,
);

const ON: &str = "[anonymous]\nenabled = true\n";

fn arrive(server: &Client, device: &str) -> Reply {
    server.with("x-device-id", device).post("signin/anonymously", "{}")
}

fn only_a_caller_who_asks_takes_an_anonymous_user_for_a_login(database: Database) {
    let rig = Rig::new(database, &format!("{ON}{CLOSED}"));
    rig.here.post("signin/anonymously", "{}").refused(400, "invalid_argument");
    let first = arrive(&rig.here, "secret-device").ok();
    let session = rig.there.refresh(&arrive(&rig.there, "secret-device").ok()).ok();
    assert_eq!([&session["sub"], &session["scope"]], [&first["sub"], &json!("anonymous")]);
    assert_ne!(arrive(&rig.here, "another").ok()["sub"], first["sub"]);

    let user = rig.here.within(&session);
    let sdk = user.with("x-sdk-version", "@cloudbase/js-sdk/3.7.0");
    assert_eq!(sdk.get(ME).ok()["name"], "anonymous");
    assert!(
        !user.get(&format!("{ME}?allow_anonymous=true")).ok().to_string().contains("secret-device")
    );
    let issued = rig.here.bearing(&rig.site.token(first["sub"].as_str().unwrap()));
    for refused in [
        user.get(ME),
        issued.get(ME),
        user.get(&format!("{ME}?allow_anonymous=1")),
        sdk.get(&format!("{ME}?allow_anonymous=false")),
        sdk.get("/auth/v1/forward?allow_anonymous=true"),
        sdk.get("/auth/v1/ext-authz/x?allow_anonymous=true"),
        sdk.send("DELETE", "/auth/v1/user/provider/anonymous-device", ""),
        sdk.post("user/basic/edit", json!({"nickname": "Somebody"})),
        rig.here
            .bearing(&rig.site.run("token issue ann --scope anonymous"))
            .get(&format!("{ME}?allow_anonymous=true")),
    ] {
        refused.refused(403, "permission_denied");
    }
    user.post("user/signout", "{}").ok();
    sdk.get(ME).refused(401, "unauthenticated");
}

fn signing_up_keeps_the_id_and_the_device_no_longer_opens_it(database: Database) {
    let rig = Rig::new(database, &format!("{ON}{OPEN}"));
    let is_full = |session: &Value, guest: &Value, device: &str| {
        let me = rig.there.within(session).get(ME).ok();
        assert_eq!(
            (&me["sub"], me.get("name"), &me["providers"]),
            (&guest["sub"], None, &json!([]))
        );
        assert_ne!(arrive(&rig.here, device).ok()["sub"], guest["sub"]);
    };
    let guest = arrive(&rig.here, "a").ok();
    let upgrade = json!({"anonymous_token": guest["access_token"], "password": "a new password"});
    assert_eq!(rig.sign_up(ANN, upgrade.clone()).ok()["sub"], "ann");
    is_full(&rig.sign_up("a@example", upgrade.clone()).ok(), &guest, "a");
    rig.there.within(&guest).get(ME).refused(401, "unauthenticated");
    rig.sign_up("late@example", upgrade).refused(400, "invalid_argument");
    assert_eq!(rig.there.try_sign_in("a@example", "a new password").ok()["sub"], guest["sub"]);

    let guest = arrive(&rig.here, "b").ok();
    let user = rig.here.within(&guest);
    rig.proof(&user, "b@example");
    user.post("user/basic/edit", json!({"email": "b@example"})).ok();
    is_full(&guest, &guest, "b");
    assert_eq!(rig.here.refresh(&guest).ok()["scope"], "user");
}

fn new_ones_are_limited_and_unused_ones_expire(database: Database) {
    let rig = Rig::new(database, &format!("{ON}per_source_hourly = 2"));
    let [idle, used] = ["idle", "used"]
        .map(|device| arrive(&rig.here, device).ok()["sub"].as_str().unwrap().to_owned());
    arrive(&rig.there, "third").refused(429, "resource_exhausted");
    arrive(&rig.there, "used").ok();
    let (mut sql, old) = (rig.site.database.connect(), "'2020-01-01T00:00:00.000000Z'");
    sql.run(&format!("UPDATE users SET last_login = {old}; UPDATE sessions SET last_seen = {old} WHERE sub = '{idle}'"));
    let _restarted = rig.site.serve();
    eventually("the idle one goes", 10, || {
        (sql.texts("SELECT sub FROM users ORDER BY sub") == [&used, "ann", "bob"]).then_some(())
    });
    assert_eq!(sql.texts("SELECT sub FROM audit_log WHERE actor = 'expiry'"), [idle]);
    assert_eq!(sql.texts("SELECT subject FROM deleted_identities"), [""; 0]);
}

fn one_whose_first_sign_in_is_under_way_does_not_expire(database: Database) {
    let rig = Rig::new(database, ON);
    let [abandoned, new] = ["abandoned", "new"]
        .map(|device| arrive(&rig.here, device).ok()["sub"].as_str().unwrap().to_owned());
    let (mut sql, old) = (rig.site.database.connect(), "'2020-01-01T00:00:00.000000Z'");
    sql.run("UPDATE users SET last_login = NULL; DELETE FROM sessions");
    sql.run(&format!("UPDATE users SET created_at = {old} WHERE sub = '{abandoned}'"));
    let _restarted = rig.site.serve();
    eventually("only the abandoned one goes", 10, || {
        (sql.texts("SELECT sub FROM users ORDER BY sub") == [&new, "ann", "bob"]).then_some(())
    });
}
