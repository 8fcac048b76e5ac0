//! Finds a text file's encoding, and proves that all of the file is in it.

use std::{
    fs::File,
    io::{self, BufRead, BufReader, Cursor, Read, Seek},
};

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use userme_domain::excerpt;

use super::{charset, error::FileError};

const CHUNK_BYTES: usize = 64 * 1024;
const HEAD_BYTES: u64 = 256 * 1024;
const SAMPLE_BYTES: usize = 64 * 1024;

/// A file as UTF-8.
pub(crate) struct Text {
    /// The start of the text, which `reader` gives again.
    pub(crate) head: String,
    pub(crate) reader: Box<dyn Read>,
}

impl Text {
    /// Whether the head is all of it.
    pub(crate) fn is_short(&self) -> bool {
        (self.head.len() as u64) < HEAD_BYTES
    }

    pub(crate) fn open(file: impl Read + 'static, encoding: &'static Encoding) -> io::Result<Self> {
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

/// Leaves the file at its start. `is_expected` knows words that such a file may well have.
pub(crate) fn detect(
    file: &mut File,
    label: Option<&str>,
    is_expected: fn(&str) -> bool,
    warn: impl FnOnce(&str),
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
    let (line, name) = (fault.line, expected.name());
    let invalid =
        format!("line {line} is not valid {name}; save the file as UTF-8, or give --encoding");
    if stated.is_some() || fault.after_other_scripts {
        return Err(FileError(invalid));
    }
    match charset::guess(&sample(file)?, is_expected) {
        Ok(encoding) if first_fault(file, encoding)?.is_none() => {
            let name = encoding.name();
            warn(&format!(
                "the file is not UTF-8, and was read as {name}; --encoding overrides that"
            ));
            Ok(encoding)
        }
        Err(likely) if !likely.is_empty() => {
            let names: Vec<&str> = likely.iter().map(|encoding| encoding.name()).collect();
            Err(FileError(format!("{invalid}: it could be {}", names.join(" or "))))
        }
        _ => Err(FileError(invalid)),
    }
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
        // Two bytes of another encoding pass for UTF-8 more easily than three.
        beyond_ascii += text
            .bytes()
            .map(|byte| match byte {
                0xe0.. => 3,
                0xc2.. => 1,
                _ => 0,
            })
            .sum::<usize>();
        if matches!(outcome, DecoderResult::Malformed(..)) {
            fault = Some(Fault { line, after_other_scripts: beyond_ascii > 8 });
        }
        fault.is_none()
    })?;
    Ok(fault)
}

/// The first stretches of the file that hold more than ASCII. No code page uses a comma in a character.
fn sample(file: &mut File) -> io::Result<Vec<u8>> {
    let mut sample = Vec::new();
    let mut reader = BufReader::with_capacity(CHUNK_BYTES, &mut *file);
    let mut stretch = Vec::new();
    while sample.len() < SAMPLE_BYTES
        && reader.by_ref().take(HEAD_BYTES).read_until(b',', &mut stretch)? > 0
    {
        if stretch.len() as u64 == HEAD_BYTES {
            // It may end within a character.
            stretch.truncate(stretch.iter().rposition(|byte| *byte < b'0').unwrap_or(0));
            reader.skip_until(b'\n')?;
        }
        if !stretch.is_ascii() {
            sample.append(&mut stretch);
        }
        stretch.clear();
    }
    file.rewind().map(|()| sample)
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
