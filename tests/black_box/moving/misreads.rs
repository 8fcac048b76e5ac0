//! Files that are easy to misread. Where a message advises flags, they are run through a shell as printed.

use serde_json::json;

use super::rig::{empty_site, fixture};
use crate::harness::Site;

/// Imports the file with the `--map` flags that its dry run prints.
#[track_caller]
fn follow_advice(file: &str) -> Site {
    let site = empty_site();
    let content = fixture(file);
    let printed = site.feed(&["users", "import", "-", "--dry-run"], &content).stderr;
    let printed = String::from_utf8(printed).unwrap();
    let advised = printed.split("--map '").skip(1).map(|rest| rest.split('\'').next().unwrap());
    let flags: String = advised.map(|value| format!(" --map '{value}'")).collect();
    assert!(!flags.is_empty(), "{printed}");
    let script = format!("printf '%s\\n' users import -{flags}");
    let words = std::process::Command::new("sh").args(["-c", &script]).output().unwrap().stdout;
    let words = String::from_utf8(words).unwrap();
    let output = site.feed(&words.lines().collect::<Vec<_>>(), &content);
    assert!(output.status.success(), "{flags}: {}", String::from_utf8_lossy(&output.stderr));
    site
}

fn statuses(site: &Site) -> [String; 3] {
    let status =
        |name| site.json(&format!("users get {name}"))["status"].as_str().unwrap().to_owned();
    ["ilse", "jory", "kemi"].map(status)
}

#[test]
fn a_forbidden_user_is_refused_by_name_and_then_blocked() {
    let refusal = empty_site().fails("users import -", &fixture("forum.csv"));
    assert!(
        refusal.contains("line 3: is_forbidden: \"jory\"") && refusal.contains("ALERT"),
        "{refusal}"
    );
    let site = follow_advice("forum.csv");
    let server = site.serve();
    assert_eq!(["ilse", "jory"].map(|name| server.signs_in(name)), [200, 403]);
}

#[test]
fn a_password_that_had_to_be_changed_does_not_work() {
    let site = empty_site();
    site.move_in("must-change.csv").says("1 user(s) had to change their password");
    let server = site.serve();
    assert_eq!(["ilse", "jory"].map(|name| server.signs_in(name)), [200, 400]);
}

#[test]
fn a_country_column_gives_each_phone_its_code() {
    let site = empty_site();
    site.move_in("countries.csv");
    for (user, phone) in
        [("ilse", "+49 15123456789"), ("jory", "+1 4155550142"), ("kemi", "+86 13900000031")]
    {
        site.shows(user, json!({"phone_number": phone}));
    }
}

#[test]
fn null_is_empty_and_ms_null_keeps_her_name() {
    let site = empty_site();
    site.move_in("database-nulls.csv").says("2 user(s) had NULL");
    site.shows("n-1", json!({"name": "Ilse Null", "groups": []}));
    site.shows("n-2", json!({"name": null, "username": null, "groups": []}));
}

#[test]
fn a_formatted_id_is_refused() {
    let refusal = empty_site().fails("users import -", &fixture("formatted-ids.csv"));
    assert!(
        refusal.contains("line 3: id: \"2,417\" looks like a number with a thousands separator")
    );
}

#[test]
fn a_display_name_wins_over_a_login() {
    let site = empty_site();
    site.move_in("two-names.csv").says("\"name\" was left out for 1 user(s)");
    site.shows("ilse@depot.example", json!({"name": "Ilse Roth"}));
}

#[test]
fn credentials_alone_do_not_make_a_file_keycloaks() {
    let site = follow_advice("identity-server.json");
    assert_eq!(site.links("ilse@depot.example"), [""; 0]);
    assert_eq!(site.serve().signs_in("ilse@depot.example"), 200);
}

#[test]
fn cognitos_attributes_may_be_an_object() {
    let site = empty_site();
    site.move_in("cognito-object.json").says("source: Cognito");
    site.shows("ilse", json!({"sub": "cg-31", "email": "ilse@depot.example", "status": "ACTIVE"}));
}

#[test]
fn clerks_lists_may_hold_plain_addresses() {
    let site = empty_site();
    site.move_in("clerk-plain-lists.json").says("source: Clerk").says("further emails");
    site.shows(
        "user_ilse",
        json!({"email": "ilse@depot.example", "phone_number": "+1 4155550142"}),
    );
}

#[test]
fn names_made_of_the_usual_words_are_understood() {
    let site = empty_site();
    site.move_in("mobile-backend.json");
    site.shows("jory", json!({"sub": "vW2yZ5aB8c", "phone_number": "+86 13900000032"}));
    assert_eq!(site.serve().signs_in("ilse"), 200);
}

#[test]
fn a_lockout_that_is_only_possible_blocks_no_one() {
    let site = empty_site();
    site.move_in("dotnet-identity.csv").omits("--map");
    assert_eq!(statuses(&site), ["ACTIVE", "BLOCKED", "ACTIVE"]);
}

#[test]
fn staff_on_probation_are_active_and_leavers_blocked() {
    assert_eq!(statuses(&follow_advice("roster.csv")), ["ACTIVE", "BLOCKED", "ACTIVE"]);
}

#[test]
fn an_enums_prefix_does_not_hide_its_status() {
    let site = follow_advice("state-enums.json");
    assert_eq!(statuses(&site), ["ACTIVE", "BLOCKED", "BLOCKED"]);
    site.shows("ilse", json!({"email": "ilse@depot.example"}));
}

#[test]
fn one_flag_takes_a_hash_out_of_its_object() {
    let refusal = empty_site().fails("users import -", &fixture("wrapped-password.json"));
    assert!(refusal.contains("give --map 'password.value=password_hash'"), "{refusal}");
    let site = follow_advice("wrapped-password.json");
    assert_eq!(site.serve().signs_in("ilse"), 200);
}

#[test]
fn yaml_and_ldif_are_refused_by_name() {
    for (file, kind) in [("staff.yml", "YAML"), ("staff.ldif", "LDIF")] {
        let refusal = empty_site().fails("users import -", &fixture(file));
        assert!(
            refusal.contains(&format!("{kind}, which is not read; convert it to CSV")),
            "{refusal}"
        );
    }
}
