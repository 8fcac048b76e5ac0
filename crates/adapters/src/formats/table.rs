//! Rows of cells, from CSV or a sheet: finds the header, and reads the users under it.

use serde_json::Value;
use userme_domain::{Invalid, Location, RowContent};

use super::{
    ReadOptions, Source,
    cells::Cell,
    columns::{Columns, Field},
    guard::{tidy, unguard},
    reader::{FileError, Sink},
    record,
};

/// How far down a header is looked for.
pub(super) const HEADER_ROWS: usize = 30;
pub(super) const MAX_COLUMNS: usize = 1000;
const FOOTER_WORDS: [&str; 9] =
    ["total", "totals", "sum", "count", "grand", "合计", "总计", "总数", "共"];

#[derive(Clone)]
pub(super) struct Row {
    pub(super) line: u64,
    pub(super) cells: Vec<Value>,
    /// Why the row cannot be trusted, if the format knows.
    pub(super) fault: Option<String>,
    /// Its empty cells at the end are left out, as a sheet does.
    pub(super) sparse: bool,
    /// It stops at the end of a file that has no last line break.
    pub(super) unfinished: bool,
}

fn is_blank(cell: &Value) -> bool {
    cell.is_null() || cell.as_str().is_some_and(|text| tidy(text).is_empty())
}

/// The place and the columns of the row that looks most like a header.
pub(super) fn find_header(rows: &[Row], options: &ReadOptions) -> Option<(usize, Columns)> {
    let columns = |row: &Row| {
        let names =
            row.cells.iter().map(|cell| tidy(cell.as_str().unwrap_or_default()).into_owned());
        Columns::new(names.collect(), options.source)
    };
    let candidates =
        rows.iter().map(columns).enumerate().filter(|(_, columns)| columns.score() > 0);
    candidates.min_by_key(|(_, columns)| std::cmp::Reverse(columns.score()))
}

pub(super) fn no_header() -> FileError {
    FileError(format!(
        "has no header in its first {HEADER_ROWS} rows: one row must name the columns, among them sub, username, email or phone_number"
    ))
}

/// False if the rows have no header.
pub(super) fn read(
    rows: impl Iterator<Item = Result<Row, FileError>>,
    options: &ReadOptions,
    sink: &mut Sink,
) -> Result<bool, FileError> {
    let mut rows = rows.filter(|row| {
        !row.as_ref().is_ok_and(|row| row.fault.is_none() && row.cells.iter().all(is_blank))
    });
    let mut top: Vec<Row> = rows.by_ref().take(HEADER_ROWS).collect::<Result<_, _>>()?;
    let Some((place, columns)) = find_header(&top, options) else { return Ok(false) };
    let below = top.split_off(place + 1);
    let header = top.pop().ok_or_else(no_header)?;
    if top.iter().any(|row| row.cells.iter().filter(|cell| !is_blank(cell)).count() > 1) {
        sink.warn(&format!(
            "the header is on line {}; the rows above it were left out",
            header.line
        ));
    }
    let mut table = Table { columns: columns.announced(sink), quoted_strings: false };
    for row in below.into_iter().map(Ok).chain(rows) {
        let row = row?;
        // Files that were joined repeat their header.
        if row.cells != header.cells {
            let location = Location { line: row.line, item: None };
            let content = table.read(row, options, sink);
            sink.row(location, content)?;
        }
    }
    Ok(true)
}

struct Table {
    columns: Columns,
    /// Auth0 puts an apostrophe before every string.
    quoted_strings: bool,
}

impl Table {
    fn read(&mut self, row: Row, options: &ReadOptions, sink: &mut Sink) -> RowContent {
        if self.is_footer(&row) {
            sink.warn(&format!("line {} is a total or a remark, and was skipped", row.line));
            return RowContent::Skipped("totals and remarks");
        }
        if let Some(fault) = self.fault(&row, sink) {
            return RowContent::Invalid(vec![Invalid::new("row", fault)]);
        }
        let has_quoted_id = |(cell, field): (&Value, &Field)| {
            let quoted =
                cell.as_str().filter(|text| text.starts_with('\'') && unguard(text).is_none());
            *field == Field::Sub
                && quoted.is_some_and(|id| {
                    id.contains('|') && self.columns.names.iter().all(|name| name != "sub")
                })
        };
        self.quoted_strings |= self.columns.source == Source::Auth0
            || row.cells.iter().zip(&self.columns.fields).any(has_quoted_id);
        record::read(
            &self.columns,
            row.cells.into_iter().map(|value| self.cell(value)),
            options,
            sink,
        )
    }

    fn fault(&self, row: &Row, sink: &mut Sink) -> Option<String> {
        let (given, named) = (row.cells.len(), self.columns.names.len());
        let last_named = self.columns.names.iter().rposition(|name| !name.is_empty()).unwrap_or(0);
        if let Some(fault) = &row.fault {
            return Some(fault.clone());
        }
        let spills = row.cells.iter().skip(named).any(|cell| !is_blank(cell));
        if spills && !row.sparse {
            return Some(format!(
                "has {given} cells, but the header names {named}; is a quote missing?"
            ));
        }
        if given <= last_named && row.unfinished {
            return Some(format!("stops after {given} of {named} cells; the file looks cut off"));
        }
        if given <= last_named && !row.sparse {
            sink.warn(
                "some rows have fewer cells than the header; the missing ones count as empty",
            );
        }
        if spills
            || row
                .cells
                .iter()
                .zip(&self.columns.names)
                .any(|(cell, name)| name.is_empty() && !is_blank(cell))
        {
            sink.warn("a column has no header, and was left out");
        }
        None
    }

    /// A row such as `Total: 12` or `Exported on Monday`, which would otherwise pass for a user with that id.
    fn is_footer(&self, row: &Row) -> bool {
        let mut filled = row.cells.iter().filter(|cell| !is_blank(cell));
        let Some(first) = filled.next().and_then(Value::as_str).map(str::trim) else {
            return false;
        };
        let word = first.split([' ', ':', '：']).next().unwrap_or_default().to_lowercase();
        let is_count = |cell: &Value| {
            cell.is_number() || cell.as_str().is_some_and(|text| text.trim().parse::<f64>().is_ok())
        };
        let is_id = row
            .cells
            .iter()
            .zip(&self.columns.fields)
            .any(|(cell, field)| *field == Field::Sub && !is_blank(cell));
        // A username may well be two words.
        let is_prose = first.split(' ').count() > if is_id { 1 } else { 2 }
            || !first.contains(char::is_alphanumeric);
        match filled.clone().next() {
            Some(_) => FOOTER_WORDS.contains(&word.as_str()) && filled.all(is_count),
            None if FOOTER_WORDS.contains(&word.as_str()) => is_id || word.len() < first.len(),
            None => {
                first.starts_with("# ")
                    || (is_prose
                        && !row.cells.first().is_some_and(is_blank)
                        && self.columns.fields.first() != Some(&Field::Phone))
            }
        }
    }

    fn cell(&self, value: Value) -> Cell {
        let Value::String(text) = value else { return Cell { value, exact: false } };
        if let Some(exact) = unguard(&text) {
            return Value::from(exact).into();
        }
        let text = tidy(&text);
        // `="0123"` is the other way to keep a number text in a spreadsheet.
        let formula = text
            .strip_prefix("=\"")
            .and_then(|text| text.strip_suffix('"'))
            .filter(|text| !text.contains('"'));
        let quoted =
            text.strip_prefix('\'').filter(|_| self.quoted_strings).or_else(|| unguard(&text));
        Cell { value: formula.or(quoted).unwrap_or(&text).into(), exact: false }
    }
}
