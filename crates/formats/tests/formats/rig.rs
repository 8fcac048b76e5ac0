//! Reads a file's content into users, as an import into an empty directory would.

use std::{
    io::Write,
    sync::{Arc, Mutex},
};

use userme_domain::{Region, RowContent, Status, Sub, User};
use userme_formats::{Mapping, ReadOptions, Reading, Source, UserFile};

/// A bcrypt hash.
pub(crate) const HASH: &str = "$2b$04$CeYPHTNUqcnZ1uEO5P094eGq8DIwl2pwQr8SPPAKJ2Hx9p0S9XGXW";

#[derive(Debug, Default)]
pub(crate) struct Outcome {
    pub(crate) users: Vec<User>,
    pub(crate) faults: Vec<String>,
    pub(crate) skipped: usize,
    /// Alerts too.
    pub(crate) warnings: Vec<String>,
    pub(crate) reading: Reading,
    pub(crate) sources: Vec<Source>,
}

impl Outcome {
    /// The usernames of those who are blocked. Every row must have been read.
    #[track_caller]
    pub(crate) fn blocked(&self) -> Vec<String> {
        assert!(self.faults.is_empty(), "{:?} {:?}", self.faults, self.warnings);
        let blocked = self.users.iter().filter(|user| user.profile.status == Status::Blocked);
        blocked.map(|user| user.profile.username.as_ref().unwrap().to_string()).collect()
    }

    #[track_caller]
    pub(crate) fn warns(&self, text: &str) {
        assert!(
            self.warnings.iter().any(|warning| warning.contains(text)),
            "no {text} in {:?}",
            self.warnings
        );
    }
}

/// The flags in a message, as they are printed.
pub(crate) fn flags_in(message: &str) -> Vec<String> {
    let starts = message.match_indices("--").map(|(place, _)| &message[place..]);
    let flags = starts.filter(|rest| rest.starts_with("--map '") || rest.starts_with("--ignore '"));
    let flag = |rest: &str| {
        let escaped = rest.replace(r"'\''", "\0");
        let (end, _) = escaped.match_indices('\'').nth(1).unwrap();
        escaped[..=end].replace('\0', r"'\''")
    };
    flags.map(flag).collect()
}

pub(crate) fn read(content: impl AsRef<[u8]>) -> Outcome {
    read_with("", content)
}

pub(crate) fn read_with(flags: &str, content: impl AsRef<[u8]>) -> Outcome {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(content.as_ref()).unwrap();
    let now = "2025-06-01T00:00:00Z".parse().unwrap();
    let mut options = ReadOptions::new(now);
    if !flags.is_empty() {
        options.mappings = Mapping::from_flags(flags).unwrap();
    }
    let warnings = Arc::new(Mutex::new(Vec::new()));
    let heard = warnings.clone();
    let mut rows = UserFile::open(file, options, move |warning| {
        heard.lock().unwrap().push(warning.to_owned())
    });
    let mut outcome = Outcome::default();
    for row in &mut rows {
        match row {
            Ok((_, RowContent::User(row))) => {
                let sub = row.sub.clone().unwrap_or(Sub::parse("no id").unwrap());
                match row.create(sub, now, Region::default()) {
                    Ok(imported) => outcome.users.push(imported.user),
                    Err(fault) => outcome.faults.push(fault.to_string()),
                }
            }
            Ok((_, RowContent::Skipped(_))) => outcome.skipped += 1,
            Ok((at, RowContent::Invalid(faults))) => {
                outcome.faults.extend(faults.iter().map(|fault| format!("{at}: {fault}")))
            }
            Err(error) => outcome.faults.push(error.to_string()),
        }
    }
    outcome.warnings = warnings.lock().unwrap().clone();
    outcome.reading = rows.reading();
    outcome.sources = rows.sources();
    outcome
}
