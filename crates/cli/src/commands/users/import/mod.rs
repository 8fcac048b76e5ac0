mod arguments;
mod dry_run;
mod faults;

use std::{
    fs::File,
    io::{self, Read},
    path::Path,
};

use anyhow::{Context, Result, anyhow, bail};
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::json;
use userme_app::{ImportError, ImportReport, ImportSummary};
use userme_formats::{Reading, Source, UserFile};

pub(crate) use self::arguments::ImportArguments;
use self::faults::Faults;
use crate::{operator::operator, output, service::Service};

pub(super) async fn run(arguments: ImportArguments, service: &dyn Service) -> Result<()> {
    let name = arguments.file.display();
    let read_options = arguments.read_options(service)?;
    let options = arguments.import_options();
    let file = open(&arguments.file).with_context(|| format!("cannot read {name}"))?;
    let style = ProgressStyle::with_template("{wide_bar} {bytes}/{total_bytes} {eta}")?;
    let progress = ProgressBar::new(file.metadata()?.len()).with_style(style);
    let mut faults = Faults::new(arguments.report.as_deref())?;
    let bar = progress.clone();
    let warn = move |warning: &str| {
        bar.suspend(|| output::note(format_args!("warning: {}", output::harmless(warning))))
    };
    let mut file = UserFile::open(file, read_options, warn);
    let mut count = 0_u64;
    let rows = std::iter::from_fn(|| {
        count += 1;
        if count.is_multiple_of(256) {
            progress.set_position(file.bytes_read());
        }
        file.next()
    });
    let reject = |location, fault: &_| {
        if let Some(line) = faults.add(location, fault) {
            progress.suspend(|| output::note(line));
        }
    };
    let outcome = service.import().run_with(&operator(), rows, options, reject).await;
    progress.finish_and_clear();
    faults.finish();
    let sources = file.sources();
    if !sources.is_empty() {
        let titles: Vec<&str> = sources.iter().map(|source| source.title()).collect();
        output::note(format_args!("source: {}", titles.join(", ")));
    }
    let report = outcome.map_err(|error| match error {
        ImportError::Source(fault) => {
            anyhow!("{name}: {}. Nothing was imported", output::harmless(&fault.to_string()))
        }
        other => anyhow!("{other}. Nothing was imported"),
    })?;
    let invalid = report.summary.invalid;
    let is_refused = invalid > 0 && !options.mode.skip_invalid;
    let reading = file.reading();
    if options.mode.dry_run && (is_refused || !arguments.json) {
        dry_run::print(&reading, &report);
    }
    for alert in &reading.alerts {
        output::note(format_args!("ALERT: {}\n", output::harmless(alert)));
    }
    if report.unmatched > 0 {
        output::note(format_args!(
            "warning: {} row(s) matched no user, and were skipped",
            report.unmatched
        ));
    }
    if report.kept_local_changes > 0 {
        output::note(format_args!(
            "{} user(s) keep a change that was made here, where the file has its older value",
            report.kept_local_changes
        ));
    }
    if report.deleted_here > 0 {
        output::note(format_args!(
            "{} user(s) were deleted here, and were skipped; --restore-deleted brings them back",
            report.deleted_here
        ));
    }
    match (report.taken, options.skip_taken) {
        (0, _) => {}
        (taken, true) => output::note(format_args!(
            "warning: {taken} user(s) have an email or phone that another user has, which was left out"
        )),
        (taken, false) => output::note(format_args!(
            "{taken} row(s) have an email or phone that another user has; --skip-taken imports them without it"
        )),
    }
    if is_refused {
        bail!(
            "{name} has {invalid} bad row(s), so nothing was imported; --skip-invalid takes the good ones"
        );
    }
    if invalid > 0 {
        output::note("warning: nothing in a bad row counts, not even a block");
    }
    Ok(summarise(&report, &sources, &reading, arguments.json)?)
}

fn summarise(
    report: &ImportReport,
    sources: &[Source],
    reading: &Reading,
    as_json: bool,
) -> io::Result<()> {
    let ImportReport { blocked, unblocked, kept_blocked, .. } = *report;
    let ImportSummary { created, updated, unchanged, invalid, committed, .. } = report.summary;
    let skipped = report.summary.skipped + invalid;
    if as_json {
        let mut summary = json!({
            "created": created, "updated": updated, "unchanged": unchanged, "skipped": skipped, "invalid": invalid,
            "blocked": blocked, "unblocked": unblocked, "kept_blocked": kept_blocked,
            "source": sources.first().map(|source| source.name()), "dry_run": !committed,
            "deleted_here": report.deleted_here, "kept_local_changes": report.kept_local_changes,
            "unmatched": report.unmatched, "alerts": reading.alerts,
        });
        if !committed {
            summary["columns"] = reading.columns.iter().map(dry_run::column_json).collect();
            summary["users"] = report.preview.iter().map(dry_run::user_json).collect();
        }
        return output::json(&summary);
    }
    let bad = if invalid > 0 { format!(" ({invalid} invalid)") } else { String::new() };
    let deleted = match report.deleted_here {
        0 => String::new(),
        count => format!(" ({count} deleted here)"),
    };
    let blocks = match blocked + unblocked + kept_blocked {
        0 => String::new(),
        _ => format!("; blocked {blocked}, unblocked {unblocked}, kept blocked {kept_blocked}"),
    };
    let dry_run = if committed { "" } else { "; dry run, nothing was written" };
    output::line(format_args!(
        "created {created}, updated {updated}, unchanged {unchanged}, skipped {skipped}{bad}{deleted}{blocks}{dry_run}"
    ))
}

/// A file is read twice, first for its encoding, so a pipe is copied to a private temporary one.
fn open(path: &Path) -> io::Result<File> {
    let mut pipe: Box<dyn Read> = match path.to_str() {
        Some("-") => Box::new(io::stdin()),
        _ if path.metadata()?.is_file() => return File::open(path),
        _ => Box::new(File::open(path)?),
    };
    let mut copy = tempfile::tempfile()?;
    io::copy(&mut pipe, &mut copy).map(|_| copy)
}
