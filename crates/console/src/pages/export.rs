use std::io::{self, BufWriter, Write};

use actix_web::{HttpRequest, HttpResponse, http::header, rt::task::spawn_blocking, web::Bytes};
use futures_util::stream::poll_fn;
use tokio::{runtime::Handle, sync::mpsc};
use userme_app::{FindUsers, MAX_PAGE_SIZE};
use userme_formats::{ExportFormat, UserExport};
use userme_ports::{UserFilter, UserOrder};

use crate::{response::PageResult, session::AdminSession};

const CHUNK_BYTES: usize = 64 * 1024;

struct Chunks(mpsc::Sender<io::Result<Bytes>>);

impl Write for Chunks {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let sent = self.0.blocking_send(Ok(Bytes::copy_from_slice(bytes)));
        sent.map(|()| bytes.len()).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Streams every user, without password hashes. A failure aborts the download, so that a truncated
/// file is not mistaken for a whole one.
pub(super) async fn download(request: HttpRequest, admin: AdminSession) -> PageResult {
    let (format, kind, name) = match admin.context(&request).query.get("format") {
        "jsonl" => (ExportFormat::JsonLines, "application/jsonl", "users.jsonl"),
        _ => (ExportFormat::Csv, "text/csv; charset=utf-8", "users.csv"),
    };
    admin.console.audit.record_export(&admin.actor(), false).await?;
    tracing::info!(by = %admin.actor(), "the users are being exported");
    let (chunks, mut received) = mpsc::channel(4);
    let runtime = Handle::current();
    spawn_blocking(move || {
        let out = BufWriter::with_capacity(CHUNK_BYTES, Chunks(chunks.clone()));
        if let Err(cause) = write(&admin.console.find, out, format, &runtime) {
            tracing::warn!(%cause, "an export was cut short");
            let _ = chunks.blocking_send(Err(cause));
        }
    });
    let mut response = HttpResponse::Ok();
    response
        .content_type(kind)
        .insert_header((header::CONTENT_DISPOSITION, format!("attachment; filename=\"{name}\"")));
    Ok(response.streaming(poll_fn(move |context| received.poll_recv(context))))
}

fn write(
    find: &FindUsers,
    out: impl Write,
    format: ExportFormat,
    runtime: &Handle,
) -> io::Result<()> {
    let mut export = UserExport::new(out, format)?;
    let mut cursor = None;
    loop {
        let page =
            find.list(UserFilter::default(), UserOrder::Sub, cursor.as_deref(), MAX_PAGE_SIZE);
        let page = runtime.block_on(page).map_err(io::Error::other)?;
        page.items.iter().try_for_each(|user| export.write(user))?;
        cursor = page.next_cursor;
        if cursor.is_none() {
            return export.finish();
        }
    }
}
