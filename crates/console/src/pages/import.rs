//! The file is sent twice, for the dry run and for the import, so no replica has to keep it.

use std::{fs::File, sync::mpsc};
use userme_web::Form;

use actix_multipart::Multipart;
use actix_web::{HttpRequest, rt::task::spawn_blocking};
use askama::Template;
use tokio::{runtime::Handle, sync::Semaphore};
use userme_app::{
    ImportEffect, ImportError, ImportMode, ImportOptions, ImportReport, PreviewedUser,
};
use userme_domain::{Invalid, hex_digest};
use userme_formats::{DateOrder, Mapping, ReadOptions, Reading, UserFile};

use super::upload::{MAX_FILE_MIB, Upload};
use crate::{
    context::PageContext,
    error::ConsoleError,
    response::{PageResult, render_with_error},
    session::AdminSession,
};

const MAX_SHOWN: usize = 100;
const OPTIONS: [&str; 11] = [
    "trust_addresses",
    "restore_deleted",
    "update_only",
    "skip_invalid",
    "skip_taken",
    "skip_bad_hashes",
    "map",
    "encoding",
    "date_order",
    "region",
    "sheet",
];

/// One import runs at a time, to leave CPU for the login check.
static IMPORT_PERMIT: Semaphore = Semaphore::const_new(1);

struct Outcome {
    report: ImportReport,
    sources: String,
    reading: Reading,
    warnings: Vec<String>,
    /// The first `MAX_SHOWN` bad rows, each with its place in the file.
    problems: Vec<(String, Invalid)>,
}

impl Outcome {
    /// The first users whom a dry run would affect, each after a word that says how.
    fn affected_users(&self, ctx: &PageContext) -> Vec<(String, &PreviewedUser)> {
        let effects = [
            (ImportEffect::Blocked, ctx.t("import-would-block")),
            (ImportEffect::Unblocked, ctx.t("import-would-unblock")),
            (ImportEffect::Updated, ctx.t("import-would-change")),
            (ImportEffect::Created, ctx.t("import-would-create")),
        ];
        let users = |(effect, message): (ImportEffect, String)| {
            let users = self.report.preview.iter().filter(move |user| user.effect == effect);
            users.map(move |user| (message.clone(), user))
        };
        effects.into_iter().flat_map(users).collect()
    }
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
    options.trust_addresses = form.has("trust_addresses");
    options.restore_deleted = form.has("restore_deleted");
    options.update_only = form.has("update_only");
    let reading = read_options(admin, form)?;
    let permit = IMPORT_PERMIT.acquire().await.map_err(ConsoleError::internal)?;
    let console = admin.console.clone();
    let actor = admin.actor();
    let runtime = Handle::current();
    // Parsing blocks, so it must not run on this thread, which also answers login checks.
    let work = move || {
        let _permit = permit;
        let (warn, warnings) = mpsc::channel();
        let mut problems = Vec::new();
        let mut rows =
            UserFile::open(file, reading, move |warning| drop(warn.send(warning.to_owned())));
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
            reading: rows.reading(),
            warnings: warnings.try_iter().collect(),
            problems,
        })
    };
    spawn_blocking(work).await.map_err(ConsoleError::internal)?
}

fn read_options(admin: &AdminSession, form: &Form) -> Result<ReadOptions, Invalid> {
    let mut options = ReadOptions::new(admin.console.clock.now());
    let region = form.non_blank("region").map(|code| code.trim().parse()).transpose()?;
    options.region = region.unwrap_or(admin.console.region);
    options.deleted_rows = true;
    options.alerts_apart = true;
    options.second_factors = admin.console.import.takes_factors();
    options.skip_bad_hashes = form.has("skip_bad_hashes");
    options.encoding = form.non_blank("encoding").map(str::to_owned);
    options.sheet = form.non_blank("sheet").map(str::to_owned);
    options.date_order = match form.get("date_order") {
        "dmy" => Some(DateOrder::DayFirst),
        "mdy" => Some(DateOrder::MonthFirst),
        _ => None,
    };
    // The lines are the command's flags, because that is what messages advise.
    for line in form.get("map").lines().filter(|line| !line.trim().is_empty()) {
        options.mappings.extend(Mapping::from_flags(line)?);
    }
    Ok(options)
}
