//! The file is sent twice, for the dry run and for the import, so no replica has to keep it.

use std::{fs::File, sync::mpsc};
use userme_web::Form;

use actix_multipart::Multipart;
use actix_web::{HttpRequest, rt::task::spawn_blocking};
use askama::Template;
use tokio::{runtime::Handle, sync::Semaphore};
use userme_app::{ImportError, ImportMode, ImportOptions, ImportReport};
use userme_domain::{Invalid, hex_digest};
use userme_formats::{DateOrder, Mapping, ReadOptions, UserFile};

use super::upload::{MAX_FILE_MIB, Upload};
use crate::{
    context::PageContext,
    error::ConsoleError,
    response::{PageResult, render_with_error},
    session::AdminSession,
};

const MAX_SHOWN: usize = 100;
const OPTIONS: [&str; 6] =
    ["skip_invalid", "skip_taken", "skip_bad_hashes", "map", "encoding", "date_order"];

/// One import runs at a time, to leave CPU for the login check.
static IMPORT_PERMIT: Semaphore = Semaphore::const_new(1);

struct Outcome {
    report: ImportReport,
    sources: String,
    warnings: Vec<String>,
    /// The first `MAX_SHOWN` bad rows, each with its place in the file.
    problems: Vec<(String, Invalid)>,
}

#[derive(Template)]
#[template(path = "import.html")]
struct ImportPage<'a> {
    ctx: PageContext,
    posted: &'a Form,
    outcome: Option<Outcome>,
    /// A digest of the file and its options. A request that does not send it back is a dry run.
    checked: &'a str,
    error: Option<&'a ConsoleError>,
}

pub(super) async fn page(request: HttpRequest, admin: AdminSession) -> PageResult {
    let page = ImportPage {
        ctx: admin.context(&request),
        posted: &Form::default(),
        outcome: None,
        checked: "",
        error: None,
    };
    render_with_error(None, &page)
}

pub(super) async fn run(request: HttpRequest, admin: AdminSession, body: Multipart) -> PageResult {
    let Upload { form, file, digest } = Upload::read(&admin, body).await?;
    let checked = hex_digest(&[&digest, &hex_digest(&OPTIONS.map(|name| form.get(name)))]);
    let (outcome, error) = match import(&admin, file, &form, form.get("checked") != checked).await {
        Ok(outcome) => (Some(outcome), None),
        Err(error) => (None, Some(error)),
    };
    let error = error.as_ref();
    render_with_error(
        error,
        &ImportPage {
            ctx: admin.context(&request),
            posted: &form,
            outcome,
            checked: &checked,
            error,
        },
    )
}

async fn import(
    admin: &AdminSession,
    file: File,
    form: &Form,
    dry_run: bool,
) -> Result<Outcome, ConsoleError> {
    let mut options =
        ImportOptions::from(ImportMode { skip_invalid: form.has("skip_invalid"), dry_run });
    options.skip_taken = form.has("skip_taken");
    let mut reading = ReadOptions::new(admin.console.clock.now());
    reading.region = admin.console.region;
    reading.deleted_rows = true;
    reading.skip_bad_hashes = form.has("skip_bad_hashes");
    reading.encoding = form.non_blank("encoding").map(str::to_owned);
    let orders = [("dmy", DateOrder::DayFirst), ("mdy", DateOrder::MonthFirst)];
    reading.date_order = orders
        .into_iter()
        .find(|(name, _)| *name == form.get("date_order"))
        .map(|(_, order)| order);
    let lines = form.get("map").lines().map(str::trim).filter(|line| !line.is_empty());
    reading.mappings = lines.map(mapping).collect::<Result<_, _>>()?;
    let permit = IMPORT_PERMIT.acquire().await.map_err(ConsoleError::internal)?;
    let console = admin.console.clone();
    let actor = admin.actor();
    let runtime = Handle::current();
    // Parsing blocks, so it must not run on this thread, which also answers login checks.
    let work = move || {
        let _permit = permit;
        let (warn, warnings) = mpsc::sync_channel(MAX_SHOWN);
        let mut problems = Vec::new();
        let mut rows =
            UserFile::open(file, reading, move |warning| drop(warn.try_send(warning.to_owned())));
        let reject = |place, problem: &Invalid| {
            problems
                .extend((problems.len() < MAX_SHOWN).then(|| (format!("{place}"), problem.clone())))
        };
        let report = runtime.block_on(console.import.run_with(&actor, &mut rows, options, reject));
        let report = report.map_err(|error| match error {
            ImportError::Store(error) => ConsoleError::Store(error),
            other => Invalid::new("file", other.to_string()).into(),
        })?;
        let sources: Vec<&str> = rows.sources().iter().map(|source| source.title()).collect();
        Ok(Outcome {
            report,
            sources: sources.join(", "),
            warnings: warnings.try_iter().collect(),
            problems,
        })
    };
    spawn_blocking(work).await.map_err(ConsoleError::internal)?
}

/// Accepts the import command's flags too, because error messages suggest them.
fn mapping(line: &str) -> Result<Mapping, Invalid> {
    let bare = |text: &str| text.trim().trim_matches(['\'', '"']).to_owned();
    match line.strip_prefix("--ignore ").or(line.strip_suffix('=')) {
        Some(column) => Ok(Mapping::ignore(&bare(column))),
        None => bare(line.trim_start_matches("--map "))
            .parse()
            .map_err(|error| Invalid::new("map", format!("{error}"))),
    }
}
