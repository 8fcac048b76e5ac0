//! xlsx, a row at a time.

use std::io::BufReader;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx, XlsxError};
use serde_json::Value;
use userme_domain::excerpt;

use super::{
    ReadOptions,
    reader::{FileError, Metered, Sink},
    table::{self, MAX_COLUMNS, Row},
};

/// A workbook's texts are held in memory, unlike those of CSV.
const MAX_WORKBOOK_BYTES: u64 = 200 << 20;

fn unreadable(error: XlsxError) -> FileError {
    FileError(format!("cannot be read as xlsx: {error}"))
}

pub(super) fn read(
    size: u64,
    file: Metered,
    options: &ReadOptions,
    sink: &mut Sink,
) -> Result<(), FileError> {
    if size > MAX_WORKBOOK_BYTES {
        return Err(FileError(format!(
            "is a workbook of more than {} MiB; save it as CSV",
            MAX_WORKBOOK_BYTES >> 20
        )));
    }
    let mut workbook = Xlsx::new(BufReader::new(file)).map_err(unreadable)?;
    let shown = workbook
        .sheets_metadata()
        .iter()
        .filter(|s| s.typ == SheetType::WorkSheet && s.visible == SheetVisible::Visible);
    let sheets: Vec<String> = options
        .sheet
        .clone()
        .map_or_else(|| shown.map(|sheet| sheet.name.clone()).collect(), |name| vec![name]);
    for (place, name) in sheets.iter().enumerate() {
        let mut reader = workbook.worksheet_cells_reader(name).map_err(unreadable)?;
        let mut cells = std::iter::from_fn(|| reader.next_cell().transpose()).peekable();
        let rows = std::iter::from_fn(|| {
            let index = match cells.peek()? {
                Ok(cell) => cell.get_position().0,
                Err(_) => return cells.next()?.err().map(|error| Err(unreadable(error))),
            };
            let mut row = Row {
                line: u64::from(index) + 1,
                cells: Vec::new(),
                fault: None,
                sparse: true,
                unfinished: false,
            };
            while let Some(Ok(cell)) =
                cells.next_if(|cell| cell.as_ref().is_ok_and(|cell| cell.get_position().0 == index))
            {
                put(&mut row, cell.get_position().1 as usize, cell.get_value());
            }
            Some(Ok(row))
        });
        if table::read(rows, options, sink)? {
            for later in &sheets[place + 1..] {
                sink.warn(&format!("sheet \"{}\" was not read; --sheet picks one", excerpt(later)));
            }
            return Ok(());
        }
    }
    Err(table::no_header())
}

fn put(row: &mut Row, column: usize, data: &DataRef<'_>) {
    let value: Value = match data {
        DataRef::Empty => return,
        DataRef::Int(number) => (*number).into(),
        DataRef::Float(number) => (*number).into(),
        DataRef::Bool(value) => (*value).into(),
        DataRef::SharedString(text) => (*text).into(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.as_str().into()
        }
        DataRef::DateTime(time) => {
            time.as_datetime().map_or(time.as_f64().into(), |time| time.to_string().into())
        }
        DataRef::Error(error) => {
            row.fault = Some(format!("column {} holds the error {error}", column + 1));
            return;
        }
    };
    if column >= MAX_COLUMNS {
        row.fault = Some(format!("has more than {MAX_COLUMNS} cells"));
        return;
    }
    row.cells.resize(row.cells.len().max(column + 1), Value::Null);
    row.cells[column] = value;
}
