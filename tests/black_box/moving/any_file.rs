//! Files of no known source.

use serde_json::json;

use super::rig::empty_site;

#[test]
fn a_refusal_shows_the_headers_and_flags_let_the_file_in() {
    let site = empty_site();
    let file = "Kennung;Anschrift;Mannschaft;Notiz\nuwe;uwe@depot.example;Hof;alt\n";
    let refusal = site.fails("users import -", file);
    assert!(
        refusal.contains("\"Kennung\", \"Anschrift\"") && refusal.contains("--map"),
        "{refusal}"
    );
    assert!(
        site.fails("users import - --map Kennung=username --map Post=email", file)
            .contains("no column \"Post\"")
    );
    assert!(
        site.fails("users import - --map Kennung=shoe", "").contains("is not one of sub, username")
    );
    let flags =
        "--map Kennung=username --map Anschrift=email --map Mannschaft=meta.team --ignore Notiz";
    site.move_in_with(flags, file).omits("warning");
    site.shows("uwe", json!({"email": "uwe@depot.example", "meta": {"team": "Hof"}}));

    site.move_in_with("--map 1=sub --map 3=name", "7,x,Vic\n");
    site.shows("7", json!({"name": "Vic"}));
    site.move_in_with(
        "--map contact.post=email",
        r#"[{"id": 8, "contact": {"post": "wu@depot.example"}}]"#,
    );
    site.shows("8", json!({"email": "wu@depot.example"}));
}

#[test]
fn a_column_that_may_keep_someone_out_is_never_passed_over() {
    let site = empty_site();
    for (column, keeps_out, lets_in, field) in [
        ("account_closed", "yes", "no", "blocked"),
        ("terminatedOn", "2020-01-31", "", "blocked"),
        ("是否冻结", "是", "否", "blocked"),
        ("can_login", "0", "1", "enabled"),
        ("employment_status", "Terminated", "Active", "status"),
        ("account_expires", "2020-01-31", "never", "expires_at"),
    ] {
        let file = format!("username,{column}\nout{column},{keeps_out}\nin{column},{lets_in}\n");
        let refusal = site.fails("users import -", &file);
        let advice = format!("--map '{column}={field}'");
        assert!(refusal.contains(&advice) && refusal.contains("1 bad row"), "{refusal}");
        site.move_in_with(&format!("--dry-run --ignore {column}"), &file).omits("blocked");
        site.move_in_with(&format!("--map {column}={field}"), &file).says("created 2");
        site.shows(&format!("out{column}"), json!({"status": "BLOCKED"}));
        site.shows(&format!("in{column}"), json!({"status": "ACTIVE"}));
    }
}

#[test]
fn a_block_inside_an_unknown_object_is_not_passed_over() {
    let site = empty_site();
    let user = json!({"id": 1, "security": {"locked": true}});
    for file in [user.to_string(), format!("[{user}]")] {
        assert!(site.fails("users import -", &file).contains("--map 'security.locked=blocked'"));
        site.move_in_with("--dry-run --ignore security.locked", &file).omits("blocked");
        site.move_in_with("--dry-run --map security.locked=blocked", &file).says("blocked 1");
    }
}

#[test]
fn many_bad_rows_print_a_few_lines_and_fill_a_report() {
    let site = empty_site();
    let rows: String = (0..2000).map(|n| format!("u{n},bad{n},\n")).collect();
    let file = format!("sub,email,sort\n{rows}last,,x\n");
    let printed = site.fails("users import -", &file);
    assert!(printed.lines().count() < 12, "{printed}");
    for text in ["line 2: email", "2000 in all", "line 2002: sort", "--report"] {
        assert!(printed.contains(text), "{printed}");
    }
    site.fails("users import - --report faults.csv", &file);
    let report = std::fs::read_to_string(site.dir.path().join("faults.csv")).unwrap();
    assert_eq!(report.lines().count(), 1 + 2001);

    std::fs::write(site.dir.path().join("users.csv"), &file).unwrap();
    assert!(
        site.fails("users import users.csv --report users.csv", "")
            .contains("not an earlier report")
    );
}

#[test]
fn a_staff_lists_status_lifts_no_block_made_here() {
    let site = empty_site();
    let staff = "First Name,Work Email,Status\nBob,bob@example,Active\n";
    site.import(staff);
    site.run("users block bob@example");
    assert!(site.import(staff).contains("kept blocked 1"));
    assert!(site.import("email,status\nbob@example,ACTIVE\n").contains("kept blocked 1"));
    let sub = site.json("users get bob@example")["sub"].take();
    let as_given = format!("sub,status\n{},ACTIVE\n", sub.as_str().unwrap());
    assert!(site.import(as_given).contains("unblocked 1"));
}

#[test]
fn a_directorys_own_way_to_disable_is_not_passed_over() {
    let site = empty_site();
    for (column, out, active) in [
        ("userAccountControl", "514", "512"),
        ("accountExpires", "132000000000000000", "9223372036854775807"),
        ("prohibit_login", "1", "0"),
        ("Activo", "no", "yes"),
        ("end_date", "2020-01-01", "2999-01-01"),
    ] {
        let file = |value| format!("username,{column}\nbob,{value}\n");
        assert!(site.fails("users import -", &file(out)).contains(column));
        site.import(file(active));
    }
}

#[test]
fn another_systems_user_1_does_not_take_over_ours() {
    let site = empty_site();
    site.import("id,username,email\n1,alice,a@example\n");
    let other = "id,username,email\n1,mallory,m@example\n";
    assert!(site.fails("users import -", other).contains("none of these names"));
    assert!(site.run_with("users import - --ignore id", other).starts_with("created 1"));
    assert!(
        site.import("id,username,email\n1,alicia,a@example\n").starts_with("created 0, updated 1")
    );
}
