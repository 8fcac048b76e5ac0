//! What a dry run shows: how each column is read, and the first users whom it would affect.

use serde_json::{Value, json};
use userme_app::{ImportEffect, ImportReport, PreviewedUser};
use userme_formats::{ColumnReading, Reading};

use crate::output;

const EFFECTS: [(ImportEffect, &str); 4] = [
    (ImportEffect::Created, "create"),
    (ImportEffect::Updated, "change"),
    (ImportEffect::Blocked, "block"),
    (ImportEffect::Unblocked, "unblock"),
];

/// On standard error, so that standard output stays the summary alone.
pub(super) fn print(reading: &Reading, report: &ImportReport) {
    let columns = reading.columns.iter().map(|column| {
        let field = column.field.clone().unwrap_or("(left out)".into());
        [column.name.clone(), field, column.samples.join(", ")]
    });
    print_table(["COLUMN", "READ AS", "VALUES"], columns.collect());
    let mut users = Vec::new();
    for (effect, verb) in EFFECTS {
        for user in report.preview.iter().filter(|user| user.effect == effect) {
            let name = user.name.clone().unwrap_or_default();
            let line = user.location.line.to_string();
            users.push([verb.to_owned(), line, user.login.clone(), name, user.fields.join(", ")]);
        }
    }
    print_table(["WOULD", "LINE", "USER", "NAME", "CHANGES"], users);
    output::note("");
}

fn print_table<const N: usize>(header: [&str; N], rows: Vec<[String; N]>) {
    if !rows.is_empty() {
        let table = output::aligned([header.map(str::to_owned)].into_iter().chain(rows));
        output::note(format_args!("\n{}", table.unwrap_or_default()));
    }
}

pub(super) fn column_json(column: &ColumnReading) -> Value {
    json!({"name": column.name, "field": column.field, "samples": column.samples})
}

pub(super) fn user_json(user: &PreviewedUser) -> Value {
    let verb = EFFECTS.iter().find(|(effect, _)| *effect == user.effect).map(|(_, verb)| verb);
    json!({"would": verb, "line": user.location.line, "user": user.login, "name": user.name, "changes": user.fields})
}
