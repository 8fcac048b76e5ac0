//! A server that has the process to itself: its limits and its signals.

use std::net::TcpListener;

use anyhow::Result;
use tokio::signal::unix::{SignalKind, signal};
use userme_api::ServerOptions;

use crate::{
    parts::{Environment, Server},
    serve::{bind, serve},
};

const OPEN_FILES: u64 = 65_536;

/// Serves until SIGTERM or SIGINT.
pub async fn serve_until_signal(
    server: Server,
    environment: Environment<'_>,
    listener: TcpListener,
) -> Result<()> {
    // The usual soft limit of 1,024 would cap the connections.
    if let Err(cause) = rlimit::increase_nofile_limit(OPEN_FILES) {
        tracing::warn!(%cause, "cannot raise the limit on open files");
    }
    let mut options = ServerOptions::new(listener);
    let metrics_apart = environment.settings.server.metrics_listen;
    options.metrics_listener =
        metrics_apart.map(|address| bind("server.metrics_listen", address)).transpose()?;
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    let stop = async move {
        tokio::select! { _ = terminate.recv() => {}, _ = interrupt.recv() => {} }
        tracing::info!("stopping after the requests in flight");
    };
    serve(server, environment, options, stop).await
}
