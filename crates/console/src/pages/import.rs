//! The file is sent twice, for the dry run and for the import, so no replica has to keep it.

use std::{fs::File, sync::mpsc};
use userme_web::Form;

use actix_multipart::Multipart;
use actix_web::{HttpRequest, rt::task::spawn_blocking};
use askama::Template;
use tokio::{runtime::Handle, sync::Semaphore};
use userme_adapters::formats::{DateOrder, Mapping, ReadOptions, UserFile};
use userme_app::{ImportError, ImportMode, ImportOptions, ImportReport};
use userme_domain::{Invalid, hex_digest};

use super::upload::{MAX_FILE_MIB, Upload};
use crate::{
    admin::Admin,
    fault::Fault,
    frame::Frame,
    response::{Reply, show_form},
};

const MAX_SHOWN: usize = 100;
const OPTIONS: [&str; 6] =
    ["skip_invalid", "skip_taken", "skip_bad_hashes", "map", "encoding", "date_order"];

/// The cores are the login check's first.
static ONE_AT_A_TIME: Semaphore = Semaphore::const_new(1);

struct Outcome {
    report: ImportReport,
    sources: String,
    warnings: Vec<String>,
    /// The first ones, each with its place.
    problems: Vec<(String, Invalid)>,
}

#[derive(Template)]
#[template(path = "import.html")]
struct ImportPage<'a> {
    t: Frame,
    posted: &'a Form,
    outcome: Option<Outcome>,
    /// Stands for this file with these options. Only a pair that has had its dry run is imported.
    checked: &'a str,
    fault: Option<&'a Fault>,
}

pub(super) async fn page(request: HttpRequest, admin: Admin) -> Reply {
    let page = ImportPage {
        t: admin.frame(&request),
        posted: &Form::default(),
        outcome: None,
        checked: "",
        fault: None,
    };
    show_form(None, &page)
}

pub(super) async fn run(request: HttpRequest, admin: Admin, body: Multipart) -> Reply {
    let Upload { form, file, digest } = Upload::read(&admin, body).await?;
    let checked = hex_digest(&[&digest, &hex_digest(&OPTIONS.map(|name| form.get(name)))]);
    let (outcome, fault) = match import(&admin, file, &form, form.get("checked") != checked).await {
        Ok(outcome) => (Some(outcome), None),
        Err(fault) => (None, Some(fault)),
    };
    let fault = fault.as_ref();
    show_form(
        fault,
        &ImportPage { t: admin.frame(&request), posted: &form, outcome, checked: &checked, fault },
    )
}

async fn import(admin: &Admin, file: File, form: &Form, dry_run: bool) -> Result<Outcome, Fault> {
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
    let turn = ONE_AT_A_TIME.acquire().await.map_err(Fault::internal)?;
    let (console, actor, runtime) = (admin.console.clone(), admin.actor(), Handle::current());
    // Off this thread, which has login checks to answer.
    let work = move || {
        let (_turn, (warn, warnings), mut problems) =
            (turn, mpsc::sync_channel(MAX_SHOWN), Vec::new());
        let mut rows =
            UserFile::open(file, reading, move |warning| drop(warn.try_send(warning.to_owned())));
        let reject = |place, fault: &Invalid| {
            problems
                .extend((problems.len() < MAX_SHOWN).then(|| (format!("{place}"), fault.clone())))
        };
        let report = runtime.block_on(console.import.run_with(&actor, &mut rows, options, reject));
        let report = report.map_err(|error| match error {
            ImportError::Store(error) => Fault::Store(error),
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
    spawn_blocking(work).await.map_err(Fault::internal)?
}

/// A refusal advises the command's flags, so they can be pasted as they are.
fn mapping(line: &str) -> Result<Mapping, Invalid> {
    let bare = |text: &str| text.trim().trim_matches(['\'', '"']).to_owned();
    match line.strip_prefix("--ignore ").or(line.strip_suffix('=')) {
        Some(column) => Ok(Mapping::ignore(&bare(column))),
        None => bare(line.trim_start_matches("--map "))
            .parse()
            .map_err(|fault| Invalid::new("map", format!("{fault}"))),
    }
}
