//! Rows of cells, from CSV or a sheet: reads the users under the header.

use serde_json::Value;
use userme_domain::{Invalid, Location, RowContent, excerpt};

use crate::{
    columns::{Columns, shown},
    fields::{cell::Cell, field::Field},
    files::{
        error::FileError,
        record::{Object, Row},
    },
    guard::{tidy, unguard},
    json_cells::{JsonCells, is_inside},
    mapping::Mapping,
    options::ReadOptions,
    sink::Sink,
    stats::Slots,
    table_head::{HEADER_ROWS, Head, filled, find_head, is_blank, is_empty, no_header},
    user_row::RowReader,
};

const FOOTER_WORDS: [&str; 9] =
    ["total", "totals", "sum", "count", "grand", "合计", "总计", "总数", "共"];

/// The inner error says that the rows have no header; another sheet may have one.
pub(crate) fn read(
    rows: &mut dyn Iterator<Item = Result<Row, FileError>>,
    options: &ReadOptions,
    sink: &mut Sink,
) -> Result<Result<(), FileError>, FileError> {
    let mut rows = rows.filter(|row| !row.as_ref().is_ok_and(is_empty));
    let mut top: Vec<Row> = rows.by_ref().take(HEADER_ROWS).collect::<Result<_, _>>()?;
    let Some(Head { place, columns }) = find_head(&top, options) else {
        return Ok(Err(no_header(&top)));
    };
    let (paths, lost): (Vec<&Mapping>, Vec<&Mapping>) = options
        .mappings
        .iter()
        .filter(|mapping| mapping.field != Field::Ignored && !columns.has(&mapping.column))
        .partition(|mapping| columns.names().any(|name| is_inside(&mapping.column, name)));
    if let Some(mapping) = lost.first() {
        let name = excerpt(&mapping.column);
        let names = shown(columns.names());
        return Ok(Err(FileError(format!(
            "has no column \"{name}\" for --map; its headers are {names}"
        ))));
    }
    let below = top.split_off(place.map_or(0, |place| place + 1));
    let header = top.pop();
    if let Some(header) = header.as_ref().filter(|_| top.iter().any(|row| filled(row) > 1)) {
        let line = header.line;
        sink.warn(&format!("the header is on line {line}; the rows above it were left out"));
    }
    let slots = sink.announce(&columns);
    let has_open_end = place.is_none() && columns.source.definition().headerless.is_some();
    let mut json_cells = JsonCells::new(&columns, &options.mappings);
    paths.iter().for_each(|mapping| json_cells.expect(&mapping.column, &columns, sink));
    let mut table =
        Table { columns, slots, json_cells, reader: RowReader::new(options), has_open_end };
    for row in below.into_iter().map(Ok).chain(rows) {
        let row = row?;
        // Files that were joined repeat their header.
        if header.as_ref().is_none_or(|header| row.cells != header.cells) {
            let location = Location { line: row.line, item: None };
            let content = table.read(row, sink);
            sink.row(location, content)?;
        }
    }
    // A mistyped path would block no one, or everyone.
    if let Some(mapping) = paths.iter().find(|mapping| !sink.stats.is_filled(&mapping.column)) {
        let path = excerpt(&mapping.column);
        return Err(FileError(format!("has no row with a value at \"{path}\", which --map names")));
    }
    Ok(Ok(()))
}

struct Table<'a> {
    columns: Columns,
    slots: Slots,
    json_cells: JsonCells<'a>,
    reader: RowReader<'a>,
    /// Cells beyond the last column are the source's own, and no sign of a missing quote.
    has_open_end: bool,
}

impl Table<'_> {
    fn read(&mut self, mut row: Row, sink: &mut Sink) -> RowContent {
        if self.is_footer(&row) {
            sink.warn(&format!("line {} is a total or a remark, and was skipped", row.line));
            return RowContent::Skipped("totals and remarks");
        }
        row.sparse |= self.has_open_end;
        if let Some(fault) = self.fault(&row, sink) {
            return RowContent::Invalid(vec![Invalid::new("row", fault)]);
        }
        let quotes_texts = self.columns.source.definition().quotes_texts;
        let mut cells = row.cells.into_iter().map(|value| cell(value, quotes_texts)).collect();
        self.json_cells.widen(&self.columns, &mut cells, sink);
        let (columns, slots) = match &self.json_cells.widened {
            Some((columns, slots)) => (columns, slots),
            None => (&self.columns, &self.slots),
        };
        self.reader.read(columns, slots, cells.into_iter(), &Object::default(), sink)
    }

    fn fault(&self, row: &Row, sink: &mut Sink) -> Option<String> {
        let given = row.cells.len();
        let named = self.columns.list.len();
        let last_named =
            self.columns.list.iter().rposition(|column| !column.header.raw.is_empty()).unwrap_or(0);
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
                .zip(self.columns.names())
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
            .zip(&self.columns.list)
            .any(|(cell, column)| column.field == Field::Sub && !is_blank(cell));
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
                        && self
                            .columns
                            .list
                            .first()
                            .is_none_or(|column| column.field != Field::Phone))
            }
        }
    }
}

fn cell(value: Value, quotes_texts: bool) -> Cell {
    let Value::String(text) = value else { return Cell { value, exact: false } };
    if let Some(exact) = unguard(&text) {
        return Value::from(exact).into();
    }
    let tidied = tidy(&text);
    // `="0123"` is the other way to keep a number text in a spreadsheet.
    let formula = tidied
        .strip_prefix("=\"")
        .and_then(|text| text.strip_suffix('"'))
        .filter(|text| !text.contains('"'));
    let quoted = tidied.strip_prefix('\'').filter(|_| quotes_texts).or_else(|| unguard(&tidied));
    let plain = formula.or(quoted).unwrap_or(&tidied);
    let text = if plain == text { text } else { plain.to_owned() };
    Cell { value: text.into(), exact: false }
}
