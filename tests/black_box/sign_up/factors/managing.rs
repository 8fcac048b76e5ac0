//! Adding, removing and resetting factors.

use serde_json::json;
use userme_tests::{AuthenticatorApp, Database, Endpoint, on_both_engines};

use super::rig::{FACTORS, ON, text};
use crate::{
    harness::{Browser, ME, PASSWORD, eventually},
    sign_up::rig::{ANN, Rig, SECRET},
};

on_both_engines!(
    a_change_needs_a_recent_sign_in_at_the_accounts_level,
    an_operator_resets_factors_in_three_ways,
    a_secret_is_encrypted_and_in_no_log_or_event,
);

const KEY_SECRET: &str = "[builtin_issuer]\nkey_secret = 'only these tests use this'\n";

fn is_told(rig: &Rig, words: &str, times: usize) {
    let has_words = |mail: &&String| mail.replace("=\n", "").replace("=\r\n", "").contains(words);
    eventually(words, 20, || {
        (rig.sent_to(ANN).iter().filter(has_words).count() == times).then_some(())
    });
}

fn a_change_needs_a_recent_sign_in_at_the_accounts_level(database: Database) {
    let rig = Rig::new(database, ON);
    let [session, other] = ["a", "b"].map(|device| rig.here.within(&rig.here.sign_in(device)));
    let setup = session.post("user/mfa/totp", "").ok();
    assert!(
        text(&setup["uri"]).starts_with("otpauth://totp/userme:ann?secret=")
            && text(&setup["qr_svg"]).starts_with("<svg")
    );
    let app = AuthenticatorApp::new(text(&setup["secret"]));
    let first = |code: String| json!({"enrolment_token": setup["enrolment_token"], "code": code});
    other.post("user/mfa/totp/verify", first(app.code())).refused(400, "invalid_argument");
    session
        .post("user/mfa/totp/verify", first(app.wrong_code()))
        .refused(400, "invalid_two_factor");
    session.post("user/mfa/recovery-codes", "").refused(400, "invalid_argument");
    rig.there.sign_in("c");

    let ann = session.add_app();
    assert_eq!(ann.recovery_codes.len(), 10);
    other.get(ME).refused(401, "unauthenticated");
    is_told(&rig, "has been added", 1);
    let second = session.add_app();
    assert!(second.recovery_codes.is_empty());
    rig.there.answer(&rig.challenge(), &second.app.next_code()).ok();

    let remove = format!("{FACTORS}/factors/{}", ann.id);
    let operators = rig.there.bearing(&rig.site.token("ann"));
    let long_ago = "first_seen = '2020-01-01T00:00:00.000000Z'";
    for (sessions, stale) in [("second_factor = NULL", &operators), (long_ago, &session)] {
        rig.site.database.connect().run(&format!(
            "DELETE FROM counters; UPDATE sessions SET second_factor = 'totp'; UPDATE sessions SET {sessions}; \
             UPDATE users SET sort = coalesce(sort, 0) + 1"
        ));
        for caller in [stale, &session] {
            caller.post("user/mfa/totp", "").refused(403, "permission_denied");
            caller.post("user/mfa/recovery-codes", "").refused(403, "permission_denied");
            caller.send("DELETE", &remove, "").refused(403, "permission_denied");
        }
    }
    let token = session.sudo(PASSWORD).challenge();
    session.send("DELETE", &remove, "").refused(403, "permission_denied");
    rig.there.answer(&token, &ann.recovery_codes[0]).ok();
    is_told(&rig, "has been used", 1);

    let renewed = session.post("user/mfa/recovery-codes", "").ok();
    rig.there.answer(&rig.challenge(), &ann.recovery_codes[1]).refused(400, "invalid_two_factor");
    rig.there.answer(&rig.challenge(), text(&renewed["recovery_codes"][0])).ok();
    session.send("DELETE", &remove, "").ok();
    session.send("DELETE", &remove, "").refused(404, "not_found");
    rig.there.answer(&rig.challenge(), &ann.app.next_code()).refused(400, "invalid_two_factor");
    session.send("DELETE", &format!("{FACTORS}/factors/{}", second.id), "").ok();
    assert_eq!(session.get(FACTORS).ok(), json!({"factors": [], "recovery_codes_left": 0}));
    is_told(&rig, "has been removed", 2);
    rig.there.sign_in("c");
}

fn an_operator_resets_factors_in_three_ways(database: Database) {
    let rig = Rig::new(database, ON);
    let admin = rig.there.bearing(&rig.site.admin_token());
    let console = Browser::new(&rig.there);
    let link = rig.site.run("console link root");
    console.get(&link[link.find("/console/").unwrap()..]).location();
    let resets: [&dyn Fn(); 3] = [
        &|| assert_eq!(rig.site.run("users reset-mfa ann"), "ann is without a second factor"),
        &|| drop(admin.send("DELETE", "/admin/v1/users/ann/mfa", "").ok()),
        &|| {
            assert_eq!(console.submit("/console/users/ann", &[("action", "reset-mfa")]).status, 303)
        },
    ];
    for (earlier, reset) in resets.into_iter().enumerate() {
        let ann = rig.enrol_ann();
        assert_eq!(admin.get("/admin/v1/users/ann/mfa").ok()["factors"][0]["id"], ann.id);
        ann.session.send("DELETE", "/admin/v1/users/ann/mfa", "").refused(403, "permission_denied");
        let token = rig.challenge();
        reset();
        ann.session.get(ME).refused(401, "unauthenticated");
        rig.here.answer(&token, &ann.recovery_codes[0]).refused(400, "invalid_argument");
        is_told(&rig, "An administrator has removed", earlier + 1);
    }
    let session = rig.here.within(&rig.here.sign_in("a"));
    rig.site.run("users reset-mfa ann");
    session.get(ME).ok();
    let actors = rig
        .site
        .database
        .connect()
        .texts("SELECT actor FROM audit_log WHERE action = 'reset_mfa' ORDER BY id");
    assert_eq!(actors, ["cli:tester", "admin:root", "admin:root"]);
}

fn a_secret_is_encrypted_and_in_no_log_or_event(database: Database) {
    let receiver = Endpoint::start(|_| (204, String::new()));
    let webhook = format!("[[webhooks]]\nurl = '{}'\nsecret = '{SECRET}'\n", receiver.url);
    let rig = Rig::new(database, &format!("{ON}[log]\nlevel = 'debug'\n{webhook}"));
    let ann = rig.enrol_ann();
    assert!(rig.site.stored_factors().contains("plain:"));
    rig.site.change_settings("[log]", &format!("{KEY_SECRET}[log]"));
    let server = rig.site.serve();
    let token = server.try_sign_in("ann", PASSWORD).challenge();
    let second = server.within(&server.answer(&token, &ann.app.next_code()).ok()).add_app();
    let stored = rig.site.stored_factors();
    assert_eq!((stored.matches("sealed-1:").count(), stored.contains("plain:")), (2, false));

    // A replica that lacks the key lets no one in by it, and a recovery code needs none.
    rig.here.answer(&rig.challenge(), &second.app.next_code()).refused(500, "internal");
    server.answer(&rig.challenge(), &ann.recovery_codes[0]).ok();

    let events = eventually("the events arrive", 30, || {
        let bodies: String = receiver.received().into_iter().map(|request| request.body).collect();
        (bodies.matches("factors").count() == 3).then_some(bodies)
    });
    let records = rig.site.database.connect().texts("SELECT value FROM stash").concat();
    let seen =
        [stored, events, records, server.log(), rig.here.log(), rig.site.run("users export")]
            .concat();
    for secret in [
        &ann.app.secret,
        &second.app.secret,
        &ann.recovery_codes[0],
        &ann.recovery_codes[1],
        &token,
    ] {
        assert!(!seen.contains(secret));
    }
}
