//! CSV, with whatever separator and line ends.

use std::{
    collections::VecDeque,
    io::{self, Read},
};

use serde_json::Value;

use super::{
    error::FileError,
    record::{MAX_COLUMNS, MAX_RECORD_BYTES, Row},
    text::Text,
};

const SEPARATORS: [u8; 4] = *b",;\t|";
/// Read after the file as a row of its own. If it turns up inside a cell, a quote was never closed.
const END_MARK: &str = "\u{1}\u{4}end";

/// Splits at the separator for which `score` thinks most of the first rows.
pub(crate) fn rows<S: Ord>(
    text: Text,
    score: impl Fn(&mut dyn Iterator<Item = Row>) -> S,
) -> impl Iterator<Item = Result<Row, FileError>> {
    let score = |separator: &u8| {
        let mut rows = Rows::new(text.head.as_bytes(), *separator).map_while(Result::ok);
        std::cmp::Reverse(score(&mut rows))
    };
    let separator = SEPARATORS.into_iter().min_by_key(score).unwrap_or(b',');
    Rows::new(text.reader, separator)
}

/// Notes where lines break. The parser's own count goes wrong at blank lines and CRLF.
struct Lines<R> {
    inner: R,
    offset: u64,
    last_byte: u8,
    /// The last byte of each break that the parser has not passed.
    breaks: VecDeque<u64>,
    record_start: u64,
    /// What is still to come after the file, once it has ended.
    trailer: Option<io::Cursor<String>>,
    /// Where the file ends, if not on a line break.
    unfinished_at: Option<u64>,
}

impl<R: Read> Read for Lines<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.offset - self.record_start > MAX_RECORD_BYTES {
            return Err(io::Error::other(format!(
                "the row is larger than {MAX_RECORD_BYTES} bytes; is a quote missing?"
            )));
        }
        let mut count = if self.trailer.is_none() { self.inner.read(buffer)? } else { 0 };
        if count == 0 {
            if self.trailer.is_none() && !b"\r\n".contains(&self.last_byte) {
                self.unfinished_at = Some(self.offset);
            }
            count = self
                .trailer
                .get_or_insert_with(|| io::Cursor::new(format!("\n{END_MARK}")))
                .read(buffer)?;
        }
        for &byte in &buffer[..count] {
            match (self.last_byte, byte, self.breaks.back_mut()) {
                (b'\r', b'\n', Some(carriage_return)) => *carriage_return = self.offset,
                (_, b'\r' | b'\n', _) => self.breaks.push_back(self.offset),
                _ => {}
            }
            (self.last_byte, self.offset) = (byte, self.offset + 1);
        }
        Ok(count)
    }
}

struct Rows<R> {
    parser: csv::Reader<Lines<R>>,
    record: csv::StringRecord,
    separator: char,
    /// The line that the last record ended on.
    line: u64,
}

impl<R: Read> Rows<R> {
    fn new(inner: R, separator: u8) -> Self {
        let lines = Lines {
            inner,
            offset: 0,
            last_byte: 0,
            breaks: VecDeque::new(),
            record_start: 0,
            trailer: None,
            unfinished_at: None,
        };
        let parser = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(separator)
            .from_reader(lines);
        Self { parser, record: csv::StringRecord::new(), separator: separator.into(), line: 1 }
    }

    fn row(&mut self) -> Result<Option<Row>, FileError> {
        let found = self
            .parser
            .read_record(&mut self.record)
            .map_err(|error| FileError(format!("after line {}: {error}", self.line)))?;
        let text = self.record.as_slice();
        if !found || text == END_MARK {
            return Ok(None);
        }
        let end = self.parser.position().byte();
        let lines = self.parser.get_mut();
        lines.record_start = end;
        while lines.breaks.pop_front_if(|at| *at + 1 < end).is_some() {
            self.line += 1;
        }
        let inner_breaks = text.matches(['\n', '\r']).count() - text.matches("\r\n").count();
        let line = self.line.saturating_sub(inner_breaks as u64);
        if text.ends_with(END_MARK) {
            return Err(FileError(format!("line {line} opens a quote that is never closed")));
        }
        let fault =
            (self.record.len() > MAX_COLUMNS).then(|| format!("has more than {MAX_COLUMNS} cells"));
        let unfinished = lines.unfinished_at.is_some_and(|at| end > at);
        Ok(Some(Row { line, cells: self.cells(), fault, sparse: false, unfinished }))
    }

    /// The parser does not see a quote that comes after a stray space, so those cells are put together here.
    fn cells(&self) -> Vec<Value> {
        let parts: Vec<&str> = self.record.iter().take(MAX_COLUMNS).collect();
        let (mut cells, mut rest) = (Vec::with_capacity(parts.len()), parts.as_slice());
        while let Some(first) = rest.first() {
            let late_quote = first.starts_with(' ') && first.trim_start().starts_with('"');
            let mut quotes = 0;
            let closes = |part: &&str| {
                quotes += part.matches('"').count();
                quotes % 2 == 0 && part.trim_end().ends_with('"')
            };
            let last = if late_quote { rest.iter().position(closes) } else { None };
            cells.push(Value::String(match last {
                Some(last) => {
                    let quoted = rest[..=last].join(&self.separator.to_string());
                    let inner =
                        quoted.trim().strip_prefix('"').and_then(|text| text.strip_suffix('"'));
                    inner.unwrap_or_default().replace("\"\"", "\"")
                }
                None => (*first).to_owned(),
            }));
            rest = &rest[last.unwrap_or(0) + 1..];
        }
        cells
    }
}

impl<R: Read> Iterator for Rows<R> {
    type Item = Result<Row, FileError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.row().transpose()
    }
}
