use std::{
    io::{BufWriter, IsTerminal, Write, stdout},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};
use indicatif::{ProgressBar, ProgressStyle};
use userme_app::MAX_PAGE_SIZE;
use userme_formats::{ExportFormat, UserExport};
use userme_ports::{UserFilter, UserOrder};

use crate::{operator::operator, output, service::Service};

#[derive(Args)]
pub(crate) struct ExportArguments {
    /// [default: jsonl, or csv if the output file ends in .csv]
    #[arg(long)]
    format: Option<Format>,
    /// Write to this file, which only you can read, and which appears once it is whole
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Include password hashes, so that users can sign in where the file is imported
    #[arg(long)]
    with_password_hashes: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Jsonl,
    Csv,
}

pub(super) async fn run(arguments: ExportArguments, service: &dyn Service) -> Result<()> {
    let named_as_workbook = arguments
        .output
        .as_ref()
        .and_then(|path| path.extension())
        .is_some_and(|end| end == "xlsx" || end == "xls");
    ensure!(
        !named_as_workbook,
        "export writes no workbooks; name the file .csv, which spreadsheets open"
    );
    let count = match &arguments.output {
        None => write(stdout().lock(), &arguments, service).await?,
        Some(path) => {
            let cannot_write = || format!("cannot write {}", path.display());
            let file = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(Path::new(".")))
                .with_context(cannot_write)?;
            let count = write(&file, &arguments, service).await?;
            file.as_file().sync_all()?;
            file.persist(path).with_context(cannot_write)?;
            count
        }
    };
    output::note(format_args!("exported {count}"));
    Ok(())
}

async fn write(out: impl Write, arguments: &ExportArguments, service: &dyn Service) -> Result<u64> {
    let is_csv = arguments
        .output
        .as_ref()
        .and_then(|path| path.extension())
        .is_some_and(|end| end.eq_ignore_ascii_case("csv"));
    let format = match (arguments.format, is_csv) {
        (Some(Format::Csv), _) | (None, true) => ExportFormat::Csv,
        (Some(Format::Jsonl), _) | (None, false) => ExportFormat::JsonLines,
    };
    service.audit().record_export(&operator(), arguments.with_password_hashes).await?;
    let start = if arguments.with_password_hashes {
        UserExport::with_password_hashes
    } else {
        UserExport::new
    };
    let mut export = start(BufWriter::new(out), format)?;
    let shares_screen = arguments.output.is_none() && stdout().is_terminal();
    let progress = if shares_screen { ProgressBar::hidden() } else { ProgressBar::new_spinner() };
    progress.set_style(ProgressStyle::with_template("{spinner} {human_pos} users")?);
    let (find, mut cursor) = (service.find(), None);
    loop {
        let page = find
            .list(UserFilter::default(), UserOrder::Sub, cursor.as_deref(), MAX_PAGE_SIZE)
            .await?;
        page.items.iter().try_for_each(|user| export.write(user))?;
        progress.inc(page.items.len() as u64);
        cursor = page.next_cursor;
        if cursor.is_none() {
            export.finish()?;
            let count = progress.position();
            progress.finish_and_clear();
            return Ok(count);
        }
    }
}
