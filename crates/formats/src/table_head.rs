//! Finds the header of a table, or does without one.

use serde_json::Value;
use userme_domain::Email;

use crate::{
    columns::{Columns, shown},
    fields::header::Header,
    files::{
        error::FileError,
        record::{MAX_COLUMNS, Object, Row},
    },
    guard::tidy,
    mapping::Mapping,
    options::ReadOptions,
    sources::{Source, definition::Clues},
};

/// How far down a header is looked for.
pub(crate) const HEADER_ROWS: usize = 30;

pub(crate) fn is_blank(cell: &Value) -> bool {
    cell.is_null() || cell.as_str().is_some_and(|text| tidy(text).is_empty())
}

pub(crate) fn is_empty(row: &Row) -> bool {
    row.fault.is_none() && row.cells.iter().all(is_blank)
}

pub(crate) fn filled(row: &Row) -> usize {
    row.cells.iter().filter(|cell| !is_blank(cell)).count()
}

pub(crate) struct Head {
    /// The header's place among the rows, if the table has one.
    pub(crate) place: Option<usize>,
    pub(crate) columns: Columns,
}

/// How well the rows make a table. More is better.
pub(crate) fn score(rows: &mut dyn Iterator<Item = Row>, options: &ReadOptions) -> (usize, usize) {
    let top: Vec<Row> = rows.filter(|row| !is_empty(row)).take(HEADER_ROWS).collect();
    let widest = top.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    match find_head(&top, options) {
        Some(Head { place: Some(_), columns }) => (columns.score(), columns.list.len()),
        Some(Head { place: None, columns }) => (columns.score(), widest),
        None => (0, widest),
    }
}

pub(crate) fn find_head(rows: &[Row], options: &ReadOptions) -> Option<Head> {
    if let Some(columns) = rows.first().and_then(|first| without_header(first, options)) {
        return Some(Head { place: None, columns });
    }
    let head = |(place, row): (usize, &Row)| {
        let name = |cell: &Value| Header::new(&tidy(cell.as_str().unwrap_or_default()));
        let headers: Vec<Header> = row.cells.iter().map(name).collect();
        let values = rows.get(place + 1).map_or(&[][..], |row| &row.cells);
        let clues = Clues { headers: &headers, values, outer: &Object::default() };
        let source = options.source.or_else(|| Source::recognise(&clues)).unwrap_or(Source::Userme);
        Head { place: Some(place), columns: Columns::new(headers, source, &options.mappings) }
    };
    let heads = rows.iter().enumerate().map(head).filter(|head| head.columns.score() > 0);
    heads.min_by_key(|head| std::cmp::Reverse(head.columns.score()))
}

/// The columns of a table whose mappings go by number, or whose source never writes a header.
fn without_header(first: &Row, options: &ReadOptions) -> Option<Columns> {
    let places: Option<Vec<usize>> = options.mappings.iter().map(Mapping::place).collect();
    if let Some(last) = places.and_then(|places| places.into_iter().max()) {
        let numbers = 1..=first.cells.len().max(last).min(MAX_COLUMNS);
        let headers = numbers.map(|number| Header::new(&number.to_string())).collect();
        return Some(Columns::new(
            headers,
            options.source.unwrap_or(Source::Userme),
            &options.mappings,
        ));
    }
    let mut sources =
        Source::ALL.iter().filter(|source| options.source.is_none_or(|own| own == **source));
    sources.find_map(|source| {
        let layout = source.definition().headerless.as_ref()?;
        let headers = || layout.names.iter().map(|name| Header::new(name)).collect();
        (layout.recognise)(&first.cells)
            .then(|| Columns::new(headers(), *source, &options.mappings))
    })
}

pub(crate) fn no_header(top: &[Row]) -> FileError {
    let widest = top.iter().min_by_key(|row| std::cmp::Reverse(filled(row)));
    let advice = match widest.and_then(|row| Some((row.line, header_like(row)?))) {
        Some((line, names)) => format!(
            "Line {line} has {}; --map COLUMN=FIELD gives a column its meaning",
            shown(names.into_iter())
        ),
        None => {
            let is_email =
                |cell: &Value| cell.as_str().is_some_and(|text| Email::parse(text.trim()).is_ok());
            let flag = match widest.and_then(|row| row.cells.iter().position(is_email)) {
                Some(place) => format!("--map {}=email", place + 1),
                None => "--map NUMBER=FIELD".to_owned(),
            };
            format!("If there is none, --map goes by number, as in {flag}")
        }
    };
    FileError(format!(
        "has no header in its first {HEADER_ROWS} rows: one row must name the columns, among them sub, username, email or phone_number. {advice}"
    ))
}

/// The cells, unless they look like a user's, among which there may be a password.
fn header_like(row: &Row) -> Option<Vec<&str>> {
    let cells: Vec<&str> = row
        .cells
        .iter()
        .filter(|cell| !is_blank(cell))
        .map(Value::as_str)
        .collect::<Option<_>>()?;
    let stem = |cell: &str| cell.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
    // `field1` and `field2` are headers, and `hunter2` is not.
    let is_numbered =
        |cell: &str| cells.iter().filter(|other| stem(other) == stem(cell)).count() > 1;
    let is_name = |cell: &str| !cell.contains(|c: char| c.is_ascii_digit()) || is_numbered(cell);
    let is_data = |cell: &&str| {
        cell.contains(['@', '$'])
            || !cell.contains(char::is_alphabetic) && cell.trim().len() > 1
            || cell.trim().parse::<u8>().is_ok()
    };
    (!cells.iter().any(is_data))
        .then(|| cells.iter().map(|cell| if is_name(cell) { cell.trim() } else { "…" }).collect())
}
