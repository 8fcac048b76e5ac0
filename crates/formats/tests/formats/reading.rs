//! What a dry run shows of each column.

use serde_json::json;

use crate::rig::{HASH, read, read_with};

#[test]
fn each_column_has_its_field_and_a_few_values() {
    let rows: String = (1..=9).map(|n| format!("{n},u{n}@depot.example,L,4{}\n", n % 2)).collect();
    let reading = read_with("--map Code=blocked:L", format!("ID,E-Mail,Code,Shoe\n{rows}")).reading;
    let shown = reading.columns.iter().map(|column| {
        format!(
            "{} > {}: {}",
            column.name,
            column.field.as_deref().unwrap_or("-"),
            column.samples.join(" ")
        )
    });
    assert_eq!(
        Vec::from_iter(shown),
        [
            "ID > sub: 1 2 3",
            "E-Mail > email: u1@depot.example u2@depot.example u3@depot.example",
            "Code > blocked:l: L",
            "Shoe > -: 41 40",
        ]
    );
}

#[test]
fn no_secret_is_shown() {
    let user = json!({
        "id": 1, "password": "hunter", "Passwort": "hunter", "api_key": "hunter", "初始口令": "hunter",
        "totp_secret": "hunter", "reset": {"token": "hunter"}, "meta": {"pin": "hunter"},
        "meta.secret": "hunter", "blob": HASH, "misc": "hunter0123456789abcdef0123",
        "text": r#"{"a": "hunter"}"#, "identities": [{"provider": "x", "user_id": "7", "access_token": "hunter"}],
    });
    for outcome in [read(user.to_string()), read_with("--map 1=username", "mo,hunter\n")] {
        let shown = format!("{:?} {:?} {:?}", outcome.reading, outcome.warnings, outcome.faults);
        assert!(
            shown.contains("••••") && !shown.contains("hunter") && !shown.contains("$2b$"),
            "{shown}"
        );
    }
}

#[test]
fn objects_keyed_by_ids_give_a_bounded_number_of_columns() {
    let user = |n: u32| format!("{}\n", json!({"id": n, "acl": {format!("k{n}"): {"read": true}}}));
    let outcome = read((0..500).map(user).collect::<String>());
    assert_eq!((outcome.users.len(), outcome.reading.alerts.len()), (500, 0));
    assert!(outcome.reading.columns.len() < 60 && outcome.warnings.len() < 5);
}
