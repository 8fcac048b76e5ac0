//! The flags that messages advise, written so that they can be pasted into a shell.

/// Whole, however long: a shortened name would match no column.
fn quoted(text: &str) -> String {
    format!("'{}'", text.replace(char::is_control, " ").replace('\'', r"'\''"))
}

pub(crate) fn map(column: &str, field: &str) -> String {
    format!("--map {}", quoted(&format!("{column}={field}")))
}

pub(crate) fn ignore(column: &str) -> String {
    format!("--ignore {}", quoted(column))
}
