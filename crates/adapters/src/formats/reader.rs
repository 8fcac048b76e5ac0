//! Recognises a file, and reads it on a thread of its own while its rows are being stored.

use std::{
    collections::HashSet,
    fs::File,
    io::{self, Read, Seek},
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::Relaxed},
        mpsc::{Receiver, SyncSender, sync_channel},
    },
    thread,
};

use chrono::{FixedOffset, Offset, Utc};
use userme_domain::{Location, Region, RowContent, Timestamp};

use super::{DateOrder, Source, delimited, encoding, json, workbook};

const BATCH_ROWS: usize = 250;
const BATCHES_AHEAD: usize = 8;
const MAX_WARNINGS: usize = 100;
/// Spreadsheets keep 15 digits of a number, and write zeros for the rest.
const SPREADSHEET_DIGITS: usize = 15;

/// The file as a whole cannot be read.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct FileError(pub(super) String);

impl From<io::Error> for FileError {
    fn from(error: io::Error) -> Self {
        Self(error.to_string())
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Container {
    Json,
    JsonLines,
    Csv,
    Xlsx,
}

/// What is left as `None` is recognised from the content.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ReadOptions {
    /// A ban that ended before this time is over.
    pub now: Timestamp,
    pub container: Option<Container>,
    pub source: Option<Source>,
    /// A label such as `gbk` or `shift_jis`.
    pub encoding: Option<String>,
    pub sheet: Option<String>,
    pub region: Region,
    pub date_order: Option<DateOrder>,
    /// For times that name no zone.
    pub utc_offset: FixedOffset,
    /// Links each user to this provider, with their id as the `provider_user_id`.
    pub link_provider: Option<String>,
    /// Takes a user whose password hash cannot be checked, without it.
    pub skip_bad_hashes: bool,
}

impl ReadOptions {
    pub fn new(now: Timestamp) -> Self {
        Self {
            now,
            container: None,
            source: None,
            encoding: None,
            sheet: None,
            region: Region::default(),
            date_order: None,
            utc_offset: Utc.fix(),
            link_provider: None,
            skip_bad_hashes: false,
        }
    }
}

type Row = (Location, RowContent);
/// `Ok(None)` is the end. Without it, the reading thread has died.
type Message = Result<Option<Vec<Row>>, FileError>;

/// The rows of a file, in order.
pub struct UserFile {
    messages: Option<Receiver<Message>>,
    batch: std::vec::IntoIter<Row>,
    bytes_read: Arc<AtomicU64>,
}

impl UserFile {
    /// `warn` hears each distinct warning once.
    pub fn open(file: File, options: ReadOptions, warn: impl FnMut(&str) + Send + 'static) -> Self {
        let (sender, messages) = sync_channel(BATCHES_AHEAD);
        let bytes_read = Arc::<AtomicU64>::default();
        let counter = bytes_read.clone();
        thread::spawn(move || {
            let mut sink = Sink {
                sender,
                batch: Vec::new(),
                warned: HashSet::new(),
                warn: Box::new(warn),
                zeroed_ids: (0.0, 0.0),
            };
            let end = read(file, counter, &options, &mut sink).and_then(|()| sink.finish());
            // No one listens if the import has already failed.
            let _ = sink.sender.send(end.map(|()| None));
        });
        Self { messages: Some(messages), batch: Vec::new().into_iter(), bytes_read }
    }

    /// How far into the file the reading is.
    pub fn bytes_read(&self) -> u64 {
        self.bytes_read.load(Relaxed)
    }
}

impl Iterator for UserFile {
    type Item = Result<Row, FileError>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(row) = self.batch.next() {
                return Some(Ok(row));
            }
            let messages = self.messages.take()?;
            match messages.recv().unwrap_or_else(|_| Err(FileError("is damaged".into()))) {
                Ok(batch) => (self.batch, self.messages) = (batch?.into_iter(), Some(messages)),
                Err(error) => return Some(Err(error)),
            }
        }
    }
}

/// Where a format's reader puts what it finds.
pub(super) struct Sink {
    sender: SyncSender<Message>,
    batch: Vec<Row>,
    warned: HashSet<String>,
    warn: Box<dyn FnMut(&str) + Send>,
    /// How many long ids end in zeros, and how many would by chance.
    zeroed_ids: (f64, f64),
}

impl Sink {
    pub(super) fn row(&mut self, location: Location, content: RowContent) -> Result<(), FileError> {
        if let RowContent::User(row) = &content {
            row.sub.as_ref().inspect(|sub| self.count_zeros(sub.as_str()));
        }
        self.batch.push((location, content));
        if self.batch.len() < BATCH_ROWS { Ok(()) } else { self.flush() }
    }

    pub(super) fn warn(&mut self, warning: &str) {
        if self.warned.len() < MAX_WARNINGS && !self.warned.contains(warning) {
            (self.warn)(warning);
            self.warned.insert(warning.to_owned());
        }
    }

    fn count_zeros(&mut self, id: &str) {
        let is_number = |_: &&str| id.bytes().all(|byte| byte.is_ascii_digit());
        if let Some(tail) =
            id.get(SPREADSHEET_DIGITS..).filter(|tail| !tail.is_empty()).filter(is_number)
        {
            self.zeroed_ids.0 += f64::from(tail.bytes().all(|byte| byte == b'0'));
            self.zeroed_ids.1 += 0.1_f64.powi(tail.len() as i32);
        }
    }

    fn finish(&mut self) -> Result<(), FileError> {
        let (found, by_chance) = self.zeroed_ids;
        if found > by_chance * 5.0 {
            self.warn(&format!("{found} long id(s) have only zeros after the 15th digit; a spreadsheet may have rounded them"));
        }
        self.flush()
    }

    fn flush(&mut self) -> Result<(), FileError> {
        let batch = std::mem::take(&mut self.batch);
        self.sender.send(Ok(Some(batch))).map_err(|_| FileError("is no longer being read".into()))
    }
}

/// A file that tells how far it has been read.
pub(super) struct Metered {
    file: File,
    bytes_read: Arc<AtomicU64>,
}

impl Read for Metered {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read(buffer)?;
        self.bytes_read.fetch_add(count as u64, Relaxed);
        Ok(count)
    }
}

impl Seek for Metered {
    fn seek(&mut self, to: io::SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

fn read(
    mut file: File,
    bytes_read: Arc<AtomicU64>,
    options: &ReadOptions,
    sink: &mut Sink,
) -> Result<(), FileError> {
    let mut magic = Vec::new();
    file.rewind()?;
    file.by_ref().take(4).read_to_end(&mut magic)?;
    file.rewind()?;
    match (magic.as_slice(), options.container) {
        ([0x1f, 0x8b, ..], _) => {
            return Err(FileError("is compressed with gzip; unpack it first".into()));
        }
        ([0xd0, 0xcf, 0x11, 0xe0], _) => {
            return Err(FileError(
                "is an old .xls file or has a password; save it as plain .xlsx or CSV".into(),
            ));
        }
        (b"PK\x03\x04", None) | (_, Some(Container::Xlsx)) => {
            return workbook::read(
                file.metadata()?.len(),
                Metered { file, bytes_read },
                options,
                sink,
            );
        }
        _ => {}
    }
    let encoding = encoding::detect(&mut file, options.encoding.as_deref(), sink)?;
    let text = encoding::Text::open(Metered { file, bytes_read }, encoding)?;
    if text.head.trim().is_empty() {
        return Err(FileError("is empty".into()));
    }
    match options.container.or_else(|| json::recognise(&text.head)) {
        Some(Container::Json) => json::read_document(text.reader, options, sink),
        Some(Container::JsonLines) => json::read_lines(text.reader, options, sink),
        _ => delimited::read(text, options, sink),
    }
}
