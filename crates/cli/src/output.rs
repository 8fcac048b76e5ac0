//! Results to standard output, and everything else to standard error.

use std::{
    fmt::Display,
    io::{self, Write},
};

use comfy_table::{Table, presets};
use serde::Serialize;

pub(crate) fn line(text: impl Display) -> io::Result<()> {
    writeln!(io::stdout().lock(), "{text}")
}

pub(crate) fn note(text: impl Display) {
    // With standard error closed, there is nowhere left to complain.
    let _ = writeln!(io::stderr().lock(), "{text}");
}

pub(crate) fn json(value: &impl Serialize) -> io::Result<()> {
    line(serde_json::to_string_pretty(value)?)
}

/// Columns line up by the width of their text on a terminal, which is double for Chinese.
pub(crate) fn table<const N: usize>(rows: impl IntoIterator<Item = [String; N]>) -> io::Result<()> {
    aligned(rows).map_or(Ok(()), line)
}

/// The text of [`table`]. `None` if there are no rows.
pub(crate) fn aligned<const N: usize>(
    rows: impl IntoIterator<Item = [String; N]>,
) -> Option<String> {
    let mut table = Table::new();
    table
        .load_style(presets::NOTHING)
        .add_rows(rows.into_iter().map(|row| row.map(|cell| harmless(&cell))));
    for column in table.column_iter_mut() {
        column.set_padding((0, 2));
    }
    (!table.is_empty()).then(|| table.trim_fmt())
}

/// A user's text must not move the cursor or reverse the line.
pub(crate) fn harmless(text: &str) -> String {
    let steers =
        |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.chars()
        .map(|c| if steers(c) { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}

/// A JSON list written one item at a time.
#[derive(Default)]
pub(crate) struct JsonList {
    started: bool,
}

impl JsonList {
    pub(crate) fn extend(
        &mut self,
        items: impl IntoIterator<Item = impl Serialize>,
    ) -> io::Result<()> {
        let mut text = Vec::new();
        for item in items {
            text.extend(if std::mem::replace(&mut self.started, true) { b",\n" } else { b"[\n" });
            serde_json::to_writer(&mut text, &item)?;
        }
        io::stdout().lock().write_all(&text)
    }

    pub(crate) fn finish(self) -> io::Result<()> {
        line(if self.started { "\n]" } else { "[]" })
    }
}
