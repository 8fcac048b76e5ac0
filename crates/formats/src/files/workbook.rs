//! xlsx, a row at a time.

use std::{collections::HashMap, io::BufReader, ops::RangeInclusive};

use calamine::{DataRef, Dimensions, Reader, SheetType, SheetVisible, Style, Xlsx, XlsxError};
use serde_json::Value;

use super::{
    error::FileError,
    metered::Metered,
    number_format::Padded,
    record::{MAX_COLUMNS, Row},
};

/// A workbook's texts are held in memory, unlike those of CSV.
const MAX_WORKBOOK_BYTES: u64 = 200 << 20;

fn unreadable(error: XlsxError) -> FileError {
    FileError(format!("cannot be read as xlsx: {error}"))
}

/// Shows `visit` the rows of each visible sheet, or of the one that is named, until it says true.
/// Returns the names of the sheets after that one.
pub(crate) fn read(
    file: Metered,
    sheet: Option<&str>,
    mut visit: impl FnMut(&mut dyn Iterator<Item = Result<Row, FileError>>) -> Result<bool, FileError>,
) -> Result<Vec<String>, FileError> {
    if file.file.metadata()?.len() > MAX_WORKBOOK_BYTES {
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
    let sheets: Vec<String> = sheet.map_or_else(
        || shown.map(|sheet| sheet.name.clone()).collect(),
        |name| vec![name.to_owned()],
    );
    for (place, name) in sheets.iter().enumerate() {
        let mut merged =
            Merged::new(&workbook.merge_cells_by_sheet_name(name).map_err(unreadable)?);
        let codes = Codes::read(&mut workbook, name).map_err(unreadable)?;
        let mut reader = workbook.worksheet_cells_reader(name).map_err(unreadable)?;
        let mut cells =
            std::iter::from_fn(|| reader.next_cell_with_formula().transpose()).peekable();
        let mut rows = std::iter::from_fn(|| {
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
                let code = codes.show(cell.pos, &cell.value).map(DataRef::String);
                put(&mut row, column, code.as_ref().unwrap_or(&cell.value));
            }
            merged.fill(index, &mut row);
            Some(Ok(row))
        });
        if visit(&mut rows)? {
            return Ok(sheets[place + 1..].to_vec());
        }
    }
    Ok(Vec::new())
}

/// The cells whose numbers are shown with leading zeros.
struct Codes {
    /// By style.
    formats: Vec<Option<Padded>>,
    /// By column: the runs of rows that have one style, in order.
    runs: HashMap<u32, Vec<(RangeInclusive<u32>, usize)>>,
}

impl Codes {
    /// A pass of its own, since one reader gives styles or formulas but not both.
    fn read(workbook: &mut Xlsx<BufReader<Metered>>, sheet: &str) -> Result<Self, XlsxError> {
        let mut reader = workbook.worksheet_cells_reader(sheet)?;
        let padded = |style: &Style| Padded::parse(&style.number_format.as_ref()?.format_code);
        let mut codes =
            Self { formats: reader.styles().iter().map(padded).collect(), runs: HashMap::new() };
        if codes.formats.iter().all(Option::is_none) {
            return Ok(codes);
        }
        while let Some((row, column, style)) = reader.next_style_id()? {
            if codes.formats.get(style).is_some_and(Option::is_some) {
                let runs = codes.runs.entry(column).or_default();
                match runs.last_mut() {
                    Some((rows, last))
                        if *last == style && row.checked_sub(1) == Some(*rows.end()) =>
                    {
                        *rows = *rows.start()..=row;
                    }
                    _ => runs.push((row..=row, style)),
                }
            }
        }
        Ok(codes)
    }

    fn show(&self, (row, column): (u32, u32), value: &DataRef<'_>) -> Option<String> {
        let number = match value {
            DataRef::Float(number) => *number,
            DataRef::Int(number) => *number as f64,
            _ => return None,
        };
        let runs = self.runs.get(&column)?;
        let (rows, style) = runs.get(runs.partition_point(|(rows, _)| *rows.end() < row))?;
        self.formats.get(*style)?.as_ref().filter(|_| rows.contains(&row))?.show(number)
    }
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
