//! Where the reading thread puts what it finds.

use std::{
    collections::HashSet,
    sync::{Arc, mpsc::SyncSender},
};

use parking_lot::Mutex;
use userme_domain::{Location, RowContent, excerpt};

use crate::{
    columns::Columns,
    files::error::FileError,
    options::ReadOptions,
    reading::Reading,
    sources::Source,
    stats::{FileStats, Slots},
};

const BATCH_ROWS: usize = 250;
const MAX_WARNINGS: usize = 100;
/// Spreadsheets keep 15 digits of a number, and write zeros for the rest.
const SPREADSHEET_DIGITS: usize = 15;

pub(crate) type Row = (Location, RowContent);
/// `Ok(None)` is the end. Without it, the reading thread has died.
pub(crate) type Message = Result<Option<Vec<Row>>, FileError>;

/// What the reading thread shares besides the rows.
#[derive(Default)]
pub(crate) struct Findings {
    pub(crate) sources: Vec<Source>,
    pub(crate) reading: Reading,
}

pub(crate) struct Sink {
    pub(crate) stats: FileStats,
    sender: SyncSender<Message>,
    batch: Vec<Row>,
    findings: Arc<Mutex<Findings>>,
    warned: HashSet<String>,
    warn: Box<dyn FnMut(&str) + Send>,
    /// Warnings that wait for the end, with the number of users that each is about.
    counted: Vec<(&'static str, u64)>,
    skipped: Vec<&'static str>,
    zeroed_ids: ZeroedIds,
}

/// Long ids that end in zeros.
#[derive(Default)]
struct ZeroedIds {
    found: f64,
    by_chance: f64,
}

impl Sink {
    pub(crate) fn new(
        sender: SyncSender<Message>,
        findings: Arc<Mutex<Findings>>,
        warn: Box<dyn FnMut(&str) + Send>,
    ) -> Self {
        Self {
            sender,
            batch: Vec::new(),
            findings,
            stats: FileStats::default(),
            warned: HashSet::new(),
            warn,
            counted: Vec::new(),
            skipped: Vec::new(),
            zeroed_ids: ZeroedIds::default(),
        }
    }

    pub(crate) fn row(&mut self, location: Location, content: RowContent) -> Result<(), FileError> {
        if let RowContent::User(row) = &content {
            row.sub.as_ref().inspect(|sub| self.zeroed_ids.add(sub.as_str()));
        }
        self.batch.push((location, content));
        if self.batch.len() < BATCH_ROWS { Ok(()) } else { self.flush() }
    }

    pub(crate) fn warn(&mut self, warning: &str) {
        if self.warned.len() < MAX_WARNINGS && !self.warned.contains(warning) {
            (self.warn)(warning);
            self.warned.insert(warning.to_owned());
        }
    }

    /// `note` goes on from "3 user(s)".
    pub(crate) fn count(&mut self, note: &'static str) {
        match self.counted.iter_mut().find(|(known, _)| *known == note) {
            Some((_, count)) => *count += 1,
            None => self.counted.push((note, 1)),
        }
    }

    /// `kind` is a plural, such as "service accounts".
    pub(crate) fn skip(&mut self, kind: &'static str) -> RowContent {
        if !self.skipped.contains(&kind) {
            self.skipped.push(kind);
            (self.warn)(&format!("{kind} are skipped"));
        }
        RowContent::Skipped(kind)
    }

    /// Notes the source, and warns of the columns that are left out.
    pub(crate) fn announce(&mut self, columns: &Columns) -> Slots {
        if !self.findings.lock().sources.contains(&columns.source) {
            self.findings.lock().sources.push(columns.source);
        }
        for column in columns.list.iter().filter(|column| !column.field.is_known()) {
            // Paths come in dozens, and are named together at the end.
            if !column.header.raw.is_empty() && column.header.parent().is_none() {
                let name = excerpt(&column.header.raw);
                self.warn(&format!("\"{name}\" is not a known field, and was left out"));
            }
        }
        self.stats.register(columns)
    }

    pub(crate) fn end(mut self, outcome: Result<(), FileError>, options: &ReadOptions) {
        let end = outcome.and_then(|()| {
            self.give_reading(options);
            self.give_last_warnings();
            self.flush()
        });
        // No one listens if the import has already failed.
        let _ = self.sender.send(end.map(|()| None));
    }

    fn give_reading(&mut self, options: &ReadOptions) {
        let reading = self.stats.reading();
        let alerts = reading.alerts.iter().filter(|_| !options.alerts_apart);
        self.stats.warnings().iter().chain(alerts).for_each(|warning| (self.warn)(warning));
        self.findings.lock().reading = reading;
    }

    /// These are few, and come however many others there were.
    fn give_last_warnings(&mut self) {
        for (note, count) in &self.counted {
            (self.warn)(&format!("{count} user(s) {note}"));
        }
        let ZeroedIds { found, by_chance } = self.zeroed_ids;
        if found > by_chance * 5.0 {
            (self.warn)(&format!(
                "{found} long id(s) have only zeros after the 15th digit; a spreadsheet may have rounded them"
            ));
        }
    }

    fn flush(&mut self) -> Result<(), FileError> {
        let batch = std::mem::replace(&mut self.batch, Vec::with_capacity(BATCH_ROWS));
        self.sender.send(Ok(Some(batch))).map_err(|_| FileError("is no longer being read".into()))
    }
}

impl ZeroedIds {
    fn add(&mut self, id: &str) {
        let is_number = |_: &&str| id.bytes().all(|byte| byte.is_ascii_digit());
        if let Some(tail) =
            id.get(SPREADSHEET_DIGITS..).filter(|tail| !tail.is_empty()).filter(is_number)
        {
            self.found += f64::from(tail.bytes().all(|byte| byte == b'0'));
            self.by_chance += 0.1_f64.powi(tail.len() as i32);
        }
    }
}
