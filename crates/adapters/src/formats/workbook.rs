//! xlsx, a row at a time.

use std::{collections::HashMap, io::BufReader};

use calamine::{DataRef, Dimensions, Reader, SheetType, SheetVisible, Xlsx, XlsxError};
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
        let mut merged =
            Merged::new(&workbook.merge_cells_by_sheet_name(name).map_err(unreadable)?);
        let mut reader = workbook.worksheet_cells_reader(name).map_err(unreadable)?;
        let mut cells =
            std::iter::from_fn(|| reader.next_cell_with_formula().transpose()).peekable();
        let rows = std::iter::from_fn(|| {
            let index = match cells.peek()? {
                Ok(cell) => cell.pos.0,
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
                cells.next_if(|cell| cell.as_ref().is_ok_and(|cell| cell.pos.0 == index))
            {
                let column = cell.pos.1 as usize;
                if cell.formula.is_some() && cell.value == DataRef::Empty {
                    row.fault = Some(format!(
                        "column {} has a formula with no result; open the file and save it again",
                        column + 1
                    ));
                }
                put(&mut row, column, &cell.value);
            }
            merged.fill(index, &mut row);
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

/// A cell that is merged down over several rows holds for each of them.
struct Merged {
    /// By first row: the column and the last row.
    starts: HashMap<u32, Vec<(usize, u32)>>,
    open: Vec<(usize, u32, Value)>,
}

impl Merged {
    fn new(areas: &[Dimensions]) -> Self {
        let mut starts: HashMap<u32, Vec<(usize, u32)>> = HashMap::new();
        for area in areas.iter().filter(|area| area.end.0 > area.start.0) {
            starts.entry(area.start.0).or_default().push((area.start.1 as usize, area.end.0));
        }
        Self { starts, open: Vec::new() }
    }

    fn fill(&mut self, index: u32, row: &mut Row) {
        self.open.retain(|(_, last, _)| index <= *last);
        if !row.cells.is_empty() {
            self.open.iter().for_each(|(column, _, value)| set(row, *column, value.clone()));
        }
        let starting = self.starts.remove(&index).into_iter().flatten();
        self.open.extend(
            starting
                .filter_map(|(column, last)| Some((column, last, row.cells.get(column)?.clone()))),
        );
    }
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
    set(row, column, value);
}

fn set(row: &mut Row, column: usize, value: Value) {
    row.cells.resize(row.cells.len().max(column + 1), Value::Null);
    row.cells[column] = value;
}
