//! `--dry-run` and `--update-only`.

use serde_json::{Value, json};
use userme_tests::{Database, on_both_engines};

use super::rig::empty_site;
use crate::harness::Site;

on_both_engines!(update_only_creates_no_one_and_names_the_other_rows);

const MANUAL: &str = include_str!("../../../docs/import-export.md");

fn update_only_creates_no_one_and_names_the_other_rows(database: Database) {
    let site = Site::new(database, "");
    site.import("email\nilse@depot.example\n");
    let strangers: String = (0..8).map(|n| format!("typo{n}@depot.example,yes\n")).collect();
    site.move_in_with(
        "--update-only",
        &format!("email,blocked\nilse@depot.example,yes\n{strangers}"),
    )
    .says("line 10: email: \"typo7@depot.example\" matches no user")
    .says("created 0, updated 1, unchanged 0, skipped 8; blocked 1");
    assert_eq!(site.json("users list").as_array().unwrap().len(), 1);
}

#[test]
fn the_manuals_first_example_prints_what_it_shows() {
    let block = |kind: &str| {
        MANUAL.split(&format!("```{kind}\n")).nth(1).unwrap().split("```").next().unwrap()
    };
    let (command, shown) = block("console").split_once('\n').unwrap();
    let site = empty_site();
    site.run("migrate");
    std::fs::write(site.dir.path().join("staff.csv"), block("csv")).unwrap();
    let words: Vec<&str> = command.split(' ').skip(2).collect();
    let output = site.feed(&words, "");
    assert_eq!(String::from_utf8([output.stderr, output.stdout].concat()).unwrap(), shown);
}

#[test]
fn a_dry_run_gives_its_reading_as_json() {
    let site = empty_site();
    site.import("sub,username\n1,ilse\n");
    let file = "username,disabled,pin\nilse,yes,4711\n";
    let shown: Value =
        serde_json::from_str(&site.run_with("users import - --dry-run --json", file)).unwrap();
    assert_eq!(
        shown["columns"][1],
        json!({"name": "disabled", "field": "blocked", "samples": ["yes"]})
    );
    assert_eq!(shown["columns"][2], json!({"name": "pin", "field": null, "samples": ["••••"]}));
    assert_eq!(shown["users"][0]["changes"], json!(["status", "blocked_by"]));
    assert_eq!([&shown["users"][1]["would"], &shown["users"][1]["user"]], ["block", "ilse"]);
    site.shows("ilse", json!({"status": "ACTIVE"}));
}
