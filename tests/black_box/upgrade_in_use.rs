//! A database of schema 0016 that was in use when it was dumped. `upgrade/0016.*.clients.json`
//! has what its clients held at that moment: refresh tokens, a code, a console cookie and a link.

use serde_json::{Value, json};
use userme_tests::{Database, Endpoint, on_both_engines};

use crate::harness::{ME, PASSWORD, Site, eventually};

on_both_engines!(sessions_codes_and_console_keys_outlast_the_upgrade);

/// Nothing in the dump may run out as the dump ages.
const KEEP_FRESH: &str = "
    UPDATE sessions SET expires_at = '2999-01-01T00:00:00.000000Z', last_seen = '2998-01-01T00:00:00.000000Z';
    UPDATE refresh_tokens SET expires_at = '2999-01-01T00:00:00.000000Z';
    UPDATE stash SET expires_at = '2999-01-01T00:00:00.000000Z';
    UPDATE sign_ins SET at = '2998-01-01T00:00:00.000000Z';
    UPDATE webhook_receivers SET expires_at = '2999-01-01T00:00:00.000000Z', held_until = '2020-01-01T00:00:00.000000Z';
    UPDATE webhook_events SET at = '2998-01-01T00:00:00.000000Z', due_at = '2020-01-01T00:00:00.000000Z'";

fn settings(receiver: &Endpoint) -> String {
    let endpoint = format!("url = '{}'\nsecret = '{}'", receiver.url, "A".repeat(32));
    format!(
        "[builtin_issuer]\nkey_secret = 'only the upgrade test uses this key'\n\
         [signup]\nenabled = true\n[anonymous]\nenabled = true\n[console]\nenabled = true\n\
         [sms]\nkind = 'hook'\n{endpoint}\n[[webhooks]]\nname = 'orders'\n{endpoint}\n"
    )
}

fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn sessions_codes_and_console_keys_outlast_the_upgrade(database: Database) {
    let engine = if database.sqlite_path().is_some() { "sqlite" } else { "postgres" };
    let read = |kind: &str| {
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/black_box/upgrade");
        std::fs::read_to_string(format!("{folder}/0016.{engine}.{kind}")).unwrap()
    };
    database.connect().run(&read("sql"));
    database.connect().run(KEEP_FRESH);
    let held: Value = serde_json::from_str(&read("clients.json")).unwrap();
    let receiver = Endpoint::start(|_| (204, String::new()));
    let site = Site::new(database, &settings(&receiver));

    // A later export may have more fields.
    let exported = json_lines(&site.run("users export --with-password-hashes"));
    let expected = json_lines(&read("jsonl"));
    assert_eq!(exported.len(), expected.len());
    for (now, then) in exported.iter().zip(&expected) {
        for (field, value) in then.as_object().unwrap() {
            assert_eq!(&now[field], value, "{field} of {}", then["sub"]);
        }
    }

    let server = site.serve();
    eventually("the backlog is sent", 60, || (receiver.received().len() >= 7).then_some(()));
    assert!(server.me(&site.token("gone")).refused(401, "unauthenticated").contains("deleted"));

    let ann = server.within(&server.refresh(&held["session"]).ok());
    assert_eq!(ann.get(ME).ok()["providers"][0]["provider_user_id"], "101");
    assert!(ann.get("/auth/v1/user/security/history").text.contains("App/1.0"));
    assert_eq!(server.try_sign_in("ann@app.example", PASSWORD).ok()["sub"], "ann");

    let anonymous = server.refresh(&held["anonymous"]).ok();
    assert_eq!(anonymous["scope"], "anonymous");
    let returning = server.with("x-device-id", "tablet").post("signin/anonymously", "{}").ok();
    assert_eq!([&anonymous["sub"], &returning["sub"]], [&held["anonymous"]["sub"]; 2]);

    assert_eq!(server.refresh(&held["signed_up"]).ok()["sub"], held["signed_up"]["sub"]);
    let verified = server.post("verification/verify", &held["code"]).ok();
    let by_code =
        server.post("signin", json!({"verification_token": verified["verification_token"]}));
    assert_eq!(by_code.ok()["sub"], held["signed_up"]["sub"]);
    let newcomer = server.within(&server.post("signup", &held["proof"]).ok());
    assert_eq!(newcomer.get(ME).ok()["phone_number"], held["proof"]["phone_number"]);

    let console = server.with("cookie", held["console_cookie"].as_str().unwrap());
    assert_eq!(console.get("/console/users").status, 200);
    let link = held["console_link"].as_str().unwrap();
    assert!(!server.get(link).header("set-cookie").is_empty());
    assert_eq!(server.get(link).status, 403);
}
