use serde_json::json;
use userme_tests::{Database, on_both_engines};

use super::rig::Desk;
use crate::harness::{ME, PASSWORD};

on_both_engines!(notes_and_reasons_are_private_and_go_with_their_user);

fn notes_and_reasons_are_private_and_go_with_their_user(database: Database) {
    let desk = Desk::new(database, "");
    let (site, mut sql) = (&desk.site, desk.site.database.connect());
    let (ann, console) = (desk.here.within(&desk.here.sign_in("phone")), desk.console("sue"));
    let profile = ann.get(ME).text;
    sql.run("INSERT INTO webhook_receivers VALUES ('r', '2999-01-01T00:00:00.000000Z', 'h', '2020-01-01T00:00:00.000000Z')");
    site.run("users notes ann --add 疑似欺诈");
    site.run("users unlock ann");
    site.run("users invite ann");
    desk.key("billing", "users:read");
    assert!(!site.run("users export").contains("欺诈"));
    assert_eq!(
        (ann.get(ME).text, sql.texts("SELECT sub FROM webhook_events")),
        (profile, Vec::new())
    );

    let too_long = "长".repeat(2001);
    assert!(
        site.fails(&format!("users block ann --reason {too_long}"), "")
            .contains("reason: is longer")
    );
    ann.get(ME).ok();
    site.run("users block ann --reason chargeback");
    for refusal in [ann.get(ME), desk.here.try_sign_in("ann", PASSWORD)] {
        assert!(!refusal.refused(403, "user_blocked").contains("chargeback"));
    }
    // Once in the notes, and once more while it is the reason for the block that holds.
    let mentions = || console.send("GET", "/users/ann", "").text.matches("chargeback").count();
    assert_eq!(mentions(), 2);
    site.run("users unblock ann");
    site.run("users block ann");
    assert_eq!(mentions(), 1);

    let (root, path) = (desk.api("root"), "/admin/v1/users/ann/notes");
    root.send("POST", path, json!({"text": " "})).refused(400, "invalid_argument");
    let reason = root.get(path).ok()["data"][0].take();
    assert_eq!([&reason["text"], &reason["author"]], ["chargeback", "cli:tester"]);
    root.send("DELETE", &format!("/admin/v1/users/bob/notes/{}", reason["id"]), "")
        .refused(404, "not_found");
    root.send("DELETE", &format!("{path}/{}", reason["id"]), "").ok();
    assert_eq!(sql.texts("SELECT body FROM user_notes"), ["疑似欺诈"]);
    site.run("users delete ann --yes");
    assert_eq!(sql.texts("SELECT body FROM user_notes"), [""; 0]);
}
