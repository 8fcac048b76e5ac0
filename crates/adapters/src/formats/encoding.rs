//! Finds a text file's encoding, and proves that all of the file is in it.

use std::{
    fs::File,
    io::{self, Cursor, Read, Seek},
};

use encoding_rs::{DecoderResult, Encoding, GB18030, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use userme_domain::excerpt;

use super::reader::{FileError, Metered, Sink};

const CHUNK_BYTES: usize = 64 * 1024;
const HEAD_BYTES: u64 = 256 * 1024;

/// A file as UTF-8.
pub(super) struct Text {
    /// The start of the text, which `reader` gives again.
    pub(super) head: String,
    pub(super) reader: Box<dyn Read>,
}

impl Text {
    pub(super) fn open(file: Metered, encoding: &'static Encoding) -> io::Result<Self> {
        let mut builder = DecodeReaderBytesBuilder::new();
        builder
            .encoding(Some(encoding).filter(|encoding| *encoding != UTF_8))
            .utf8_passthru(true)
            .strip_bom(true);
        let mut decoded = builder.build_with_buffer(file, vec![0; CHUNK_BYTES])?;
        let mut start = Vec::new();
        decoded.by_ref().take(HEAD_BYTES).read_to_end(&mut start)?;
        Ok(Self {
            head: String::from_utf8_lossy(&start).into_owned(),
            reader: Box::new(Cursor::new(start).chain(decoded)),
        })
    }
}

/// Leaves the file at its start.
pub(super) fn detect(
    file: &mut File,
    label: Option<&str>,
    sink: &mut Sink,
) -> Result<&'static Encoding, FileError> {
    let mut start = Vec::new();
    file.by_ref().take(1024).read_to_end(&mut start)?;
    let named = |label: &str| {
        Encoding::for_label(label.as_bytes())
            .ok_or_else(|| FileError(format!("encoding {} is unknown", excerpt(label))))
    };
    let stated =
        Encoding::for_bom(&start).map(|(encoding, _)| encoding).or(label.map(named).transpose()?);
    let stated = stated.or_else(|| unmarked_utf16(&start));
    let expected = stated.unwrap_or(UTF_8);
    let Some(fault) = first_fault(file, expected)? else { return Ok(expected) };
    let guessed = match stated {
        None if !fault.after_other_scripts => legacy(file)?,
        _ => None,
    };
    let Some((encoding, name)) = guessed else {
        let (line, name) = (fault.line, expected.name());
        return Err(FileError(format!(
            "line {line} is not valid {name}; save the file as UTF-8, or give --encoding"
        )));
    };
    sink.warn(&format!("the file is not UTF-8, and was read as {name}; --encoding overrides that"));
    Ok(encoding)
}

/// Commas, quotes and digits have a zero byte in UTF-16, always on the same side.
fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let zeros = |side: usize| start.iter().skip(side).step_by(2).filter(|byte| **byte == 0).count();
    [(UTF_16LE, 1), (UTF_16BE, 0)]
        .into_iter()
        .find(|(_, side)| zeros(*side) * 8 > start.len())
        .map(|(encoding, _)| encoding)
}

struct Fault {
    line: usize,
    /// Much text beyond ASCII decoded well before it: the file is damaged, not in another encoding.
    after_other_scripts: bool,
}

fn first_fault(file: &mut File, encoding: &'static Encoding) -> io::Result<Option<Fault>> {
    let mut decoder = encoding.new_decoder();
    let (mut line, mut beyond_ascii, mut fault) = (1, 0, None);
    let mut text = String::with_capacity(CHUNK_BYTES * 4);
    each_chunk(file, |chunk| {
        text.clear();
        let (outcome, _) =
            decoder.decode_to_string_without_replacement(chunk, &mut text, chunk.is_empty());
        line += text.bytes().filter(|byte| *byte == b'\n').count();
        beyond_ascii += text.bytes().filter(|byte| *byte >= 0xe0).count();
        if matches!(outcome, DecoderResult::Malformed(..)) {
            fault = Some(Fault { line, after_other_scripts: beyond_ascii > 2 });
        }
        fault.is_none()
    })?;
    Ok(fault)
}

/// Chinese text has its high bytes in pairs; western text has them singly, among letters.
fn legacy(file: &mut File) -> io::Result<Option<(&'static Encoding, &'static str)>> {
    let (mut paired, mut single, mut lead) = (0_u64, 0_u64, None);
    each_chunk(file, |chunk| {
        for &byte in chunk.iter().chain(chunk.is_empty().then_some(&b'\n')) {
            match lead.take() {
                Some(0xa1..=0xa9 | 0xb0..=0xf7) if byte >= 0xa1 => paired += 1,
                Some(_) => single += 1,
                None => lead = Some(byte).filter(|byte| !byte.is_ascii()),
            }
        }
        true
    })?;
    Ok(if paired >= single * 3 && first_fault(file, GB18030)?.is_none() {
        Some((GB18030, "GBK"))
    } else {
        (single >= paired * 3 && is_mostly_ascii_words(file)?)
            .then_some((WINDOWS_1252, "Windows-1252"))
    })
}

/// False for scripts such as Shift JIS or Cyrillic, whose high bytes come in runs.
fn is_mostly_ascii_words(file: &mut File) -> io::Result<bool> {
    let mut plain = true;
    each_chunk(file, |chunk| {
        plain = !chunk.contains(&0)
            && !chunk.windows(3).any(|run| run.iter().all(|byte| !byte.is_ascii()));
        plain
    })?;
    Ok(plain)
}

/// Shows the whole file, and then an empty chunk, for as long as `visit` says true.
fn each_chunk(file: &mut File, mut visit: impl FnMut(&[u8]) -> bool) -> io::Result<()> {
    let mut chunk = vec![0; CHUNK_BYTES];
    file.rewind()?;
    loop {
        let count = file.read(&mut chunk)?;
        if !visit(&chunk[..count]) || count == 0 {
            return file.rewind();
        }
    }
}
