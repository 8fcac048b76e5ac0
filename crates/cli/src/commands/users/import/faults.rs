//! The faults of an import: the first few of each cause for the terminal, and all of them for a file.

use std::{
    fs::{File, OpenOptions},
    path::Path,
};

use anyhow::{Context, Result, ensure};
use userme_domain::{Invalid, Location};
use userme_formats::FaultList;

use crate::output;

const SHOWN_PER_CAUSE: u64 = 5;
/// An operator has to look up each row that `--update-only` skips, so more of those are shown.
const UNMATCHED_SHOWN: u64 = 100;
const MAX_CAUSES: usize = 30;

struct Cause {
    /// The fault without its values.
    pattern: String,
    count: u64,
}

impl Cause {
    fn max_shown(&self) -> u64 {
        if self.pattern.contains("matches no user") { UNMATCHED_SHOWN } else { SHOWN_PER_CAUSE }
    }
}

pub(super) struct Faults {
    causes: Vec<Cause>,
    of_other_causes: u64,
    list: Option<FaultList<File>>,
    wants_list: bool,
}

impl Faults {
    pub(super) fn new(list: Option<&Path>) -> Result<Self> {
        let create = |path: &Path| {
            create_list(path).with_context(|| format!("cannot write {}", path.display()))
        };
        let list = list.map(create).transpose()?;
        Ok(Self { causes: Vec::new(), of_other_causes: 0, wants_list: list.is_some(), list })
    }

    /// The line to print, if the fault is among the first of its cause.
    pub(super) fn add(&mut self, location: Location, fault: &Invalid) -> Option<String> {
        if let Some(Err(error)) = self.list.as_mut().map(|list| list.write(location, fault)) {
            self.list = None;
            warn_of_list(&error);
        }
        let pattern = pattern(fault);
        let place = self.causes.iter().position(|cause| cause.pattern == pattern);
        let cause = match place {
            Some(place) => &mut self.causes[place],
            None if self.causes.len() < MAX_CAUSES => {
                self.causes.push_mut(Cause { pattern, count: 0 })
            }
            None => {
                self.of_other_causes += 1;
                return None;
            }
        };
        cause.count += 1;
        (cause.count <= cause.max_shown())
            .then(|| output::harmless(&format!("{location}: {fault}")))
    }

    /// Counts the faults that were not printed.
    pub(super) fn finish(self) {
        let long: Vec<&Cause> =
            self.causes.iter().filter(|cause| cause.count > cause.max_shown()).collect();
        for cause @ Cause { pattern, count } in &long {
            let more = count - cause.max_shown();
            output::note(format_args!(
                "{more} more, {count} in all, of: {}",
                output::harmless(pattern)
            ));
        }
        if self.of_other_causes > 0 {
            output::note(format_args!("{} more faults of other causes", self.of_other_causes));
        }
        if !self.wants_list && (!long.is_empty() || self.of_other_causes > 0) {
            output::note("--report FILE lists them all");
        }
        if let Some(Err(error)) = self.list.map(FaultList::finish) {
            warn_of_list(&error);
        }
    }
}

fn warn_of_list(error: &std::io::Error) {
    output::note(format_args!("warning: the --report file is cut short: {error}"));
}

/// It quotes users' data, so only its owner may read it. It replaces nothing but an earlier list.
fn create_list(path: &Path) -> Result<FaultList<File>> {
    if path.metadata().is_ok_and(|known| known.is_file() && known.len() > 0) {
        ensure!(FaultList::wrote(File::open(path)?)?, "it exists, and is not an earlier report");
    }
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    Ok(FaultList::new(options.write(true).create(true).truncate(true).open(path)?)?)
}

/// Leaves out what differs between two faults of one cause: the quoted value, the other user, and a count.
fn pattern(Invalid { field, reason }: &Invalid) -> String {
    let reason = match reason.strip_prefix('"').and_then(|rest| rest.rsplit_once("\" ")) {
        Some((_, rest)) => format!("\"…\" {rest}"),
        None => reason.clone(),
    };
    let ends = ["by user", "of user", "on line", "valid JSON", "the keys are"];
    let end = ends.iter().filter_map(|end| Some(reason.find(end)? + end.len())).min();
    match end.filter(|end| *end < reason.len()) {
        Some(end) => format!("{field}: {} …", &reason[..end]),
        None if field == "row" => {
            format!("row: {}", reason.replace(char::is_numeric, "").replace("  ", " … "))
        }
        None => format!("{field}: {reason}"),
    }
}
