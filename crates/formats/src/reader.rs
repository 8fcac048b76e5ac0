//! Recognises a file, and reads it on a thread of its own while its rows are being stored.

use std::{
    fs::File,
    io::Seek,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::Relaxed},
        mpsc::{Receiver, sync_channel},
    },
    thread,
};

use parking_lot::Mutex;
use userme_domain::excerpt;

use crate::{
    document,
    fields::names,
    files::{
        container::{self, Container},
        delimited,
        error::FileError,
        metered::Metered,
        text::{self, Text},
        unread, workbook,
    },
    layout::Keys,
    objects,
    options::ReadOptions,
    reading::Reading,
    sink::{Findings, Message, Row, Sink},
    sources::Source,
    table, table_head,
};

const BATCHES_AHEAD: usize = 8;

/// The rows of a file, in order.
pub struct UserFile {
    messages: Option<Receiver<Message>>,
    batch: std::vec::IntoIter<Row>,
    bytes_read: Arc<AtomicU64>,
    findings: Arc<Mutex<Findings>>,
}

impl UserFile {
    /// `warn` hears each distinct warning once.
    pub fn open(file: File, options: ReadOptions, warn: impl FnMut(&str) + Send + 'static) -> Self {
        let (sender, messages) = sync_channel(BATCHES_AHEAD);
        let bytes_read = Arc::<AtomicU64>::default();
        let findings = Arc::<Mutex<Findings>>::default();
        let file = Metered { file, bytes_read: bytes_read.clone() };
        let mut sink = Sink::new(sender, findings.clone(), Box::new(warn));
        thread::spawn(move || {
            let outcome = read(file, &options, &mut sink);
            sink.end(outcome, &options);
        });
        Self { messages: Some(messages), batch: Vec::new().into_iter(), bytes_read, findings }
    }

    /// How far into the file the reading is.
    pub fn bytes_read(&self) -> u64 {
        self.bytes_read.load(Relaxed)
    }

    /// The sources that the rows so far were read as. Only JSON can have more than one.
    pub fn sources(&self) -> Vec<Source> {
        self.findings.lock().sources.clone()
    }

    /// How the file was read. It is empty until the last row has been given.
    pub fn reading(&self) -> Reading {
        self.findings.lock().reading.clone()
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

fn read(mut input: Metered, options: &ReadOptions, sink: &mut Sink) -> Result<(), FileError> {
    let is_workbook = container::is_workbook(&mut input.file)?;
    if options.container.map_or(is_workbook, |container| container == Container::Xlsx) {
        return read_workbook(input, options, sink);
    }
    let label = options.encoding.as_deref();
    let is_header = |word: &str| names::usual(word).is_some();
    let encoding = text::detect(&mut input.file, label, is_header, |warning| sink.warn(warning))?;
    let open = || -> Result<Text, FileError> {
        let mut file = input.file.try_clone()?;
        file.rewind()?;
        input.bytes_read.store(0, Relaxed);
        Ok(Text::open(Metered { file, bytes_read: input.bytes_read.clone() }, encoding)?)
    };
    let text = open()?;
    if text.head.trim().is_empty() {
        return Err(FileError("is empty".into()));
    }
    let recognise = || container::of_text(&text.head, |object| Keys::new(options).wraps(object));
    match options.container.unwrap_or_else(recognise) {
        Container::Json => document::read(text, open, options, sink),
        Container::JsonLines => objects::read_lines(text.reader, options, sink),
        Container::Csv | Container::Xlsx => {
            if options.container.is_none() {
                unread::refuse_other_kinds(&text.head)?;
            }
            let mut rows = delimited::rows(text, |rows| table_head::score(rows, options));
            table::read(&mut rows, options, sink)?
        }
    }
}

fn read_workbook(input: Metered, options: &ReadOptions, sink: &mut Sink) -> Result<(), FileError> {
    let mut outcome = None;
    let unread = workbook::read(input, options.sheet.as_deref(), |rows| {
        let read = table::read(rows, options, sink)?;
        let is_done = read.is_ok();
        // If no sheet has a header, the first is the likeliest to have been meant.
        if is_done || outcome.is_none() {
            outcome = Some(read);
        }
        Ok(is_done)
    })?;
    for sheet in unread {
        sink.warn(&format!("sheet \"{}\" was not read; --sheet picks one", excerpt(&sheet)));
    }
    outcome.ok_or_else(|| FileError("has no visible sheet".into()))?
}
