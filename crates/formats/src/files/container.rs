//! Tells the kinds of file apart.

use std::{
    fs::File,
    io::{Read, Seek},
};

use super::{error::FileError, record::Object};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Container {
    Json,
    JsonLines,
    Csv,
    Xlsx,
}

/// Refuses the kinds that cannot be read, and leaves the file at its start.
pub(crate) fn is_workbook(file: &mut File) -> Result<bool, FileError> {
    let mut magic = Vec::new();
    file.rewind()?;
    file.by_ref().take(4).read_to_end(&mut magic)?;
    file.rewind()?;
    match magic.as_slice() {
        [0x1f, 0x8b, ..] => Err(FileError("is compressed with gzip; unpack it first".into())),
        [0xd0, 0xcf, 0x11, 0xe0] => Err(FileError(
            "is an old .xls file or has a password; save it as plain .xlsx or CSV".into(),
        )),
        magic => Ok(magic == b"PK\x03\x04"),
    }
}

/// The kind of a text, by its start. `wraps` says whether an object holds the records, and is none itself.
pub(crate) fn of_text(head: &str, wraps: impl Fn(&Object) -> bool) -> Container {
    // JSON has no comments, but an error about JSON says more than one about a missing header.
    let uncommented =
        head.lines().skip_while(|line| line.starts_with("//") || line.starts_with("```"));
    let mut start = uncommented.flat_map(str::chars).filter(|c| !c.is_whitespace());
    if !matches!(
        (start.next(), start.next()),
        (Some('{'), _) | (Some('['), Some('{' | '[' | ']') | None)
    ) {
        return Container::Csv;
    }
    let lines: Vec<&str> = head.lines().filter(|line| !line.trim().is_empty()).take(3).collect();
    let is_record = |line: &&str| serde_json::from_str(line).is_ok_and(|object| !wraps(&object));
    // A broken first line must not hide that the next ones are records.
    let first = lines.first().map_or("", |line| line.trim());
    let opens_list = first.starts_with('[')
        || first.ends_with(['[', '{'])
        || !lines.iter().all(|line| line.starts_with('{'));
    if is_record(&first) || (!opens_list && lines.iter().any(is_record)) {
        Container::JsonLines
    } else {
        Container::Json
    }
}
