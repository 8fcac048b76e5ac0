//! Runs a server: the API, and the background jobs beside it.

use std::{
    net::{SocketAddr, TcpListener},
    time::Duration,
};

use anyhow::{Context, Result};
use tokio::time::timeout;
use userme_api::{Pages, ServerOptions};

use crate::{
    background_jobs::{BackgroundJobs, Backlogs},
    parts::{Environment, Server},
};

/// How long a server that is stopping goes on sending and writing.
const SHUTDOWN_GRACE: Duration = Duration::from_secs(2);

/// Serves on the listeners of `options` until `stop` completes.
pub async fn serve(
    server: Server,
    environment: Environment<'_>,
    mut options: ServerOptions,
    stop: impl Future<Output = ()> + Send + 'static,
) -> Result<()> {
    let Server {
        services,
        own_routes,
        gauges,
        tokens,
        cache,
        log,
        last_seen,
        console,
        pages,
        invitation_page,
        webhooks,
    } = server;
    let settings = environment.settings;
    options.own_routes = own_routes;
    options.workers = settings.workers();
    options.cors_origins = settings.server.cors_origins.clone();
    options.metrics.register_collector(Box::new(gauges));
    let backlogs = Backlogs::default();
    options.metrics.register(
        "userme_webhook_backlog",
        "Events that wait for a webhook",
        backlogs.clone(),
    );
    if let Some(routes) = console {
        let listener =
            settings.console.listen.map(|address| bind("console.listen", address)).transpose()?;
        options.pages = Some(Pages { root: userme_console::ROOT, routes, listener });
    }
    options.account_pages =
        pages.map(|routes| Pages { root: userme_pages::ROOT, routes, listener: None });
    let root = userme_pages::INVITATION_PATH;
    options.invitation_page = invitation_page.map(|routes| Pages { root, routes, listener: None });
    let address = options.listener.local_addr()?;
    let metrics = options.metrics_listener.as_ref().map_or(Ok(address), TcpListener::local_addr)?;
    let console = options
        .pages
        .as_ref()
        .map(|pages| pages.listener.as_ref().map_or(Ok(address), TcpListener::local_addr));
    let console = console.transpose()?.map(|address| address.to_string());
    let database = environment.database.as_deref();
    let sizes = &settings.cache;
    let users_mib = if cache.is_some() { sizes.users_mib } else { 0 };
    tracing::info!(
        cache.users_mib = users_mib,
        cache.tokens_mib = sizes.tokens_mib,
        "the caches may grow to these sizes"
    );
    tracing::info!(%address, %metrics, console, database, workers = options.workers, version = env!("CARGO_PKG_VERSION"), "listening");

    let history = services.history.clone();
    let jobs = BackgroundJobs { tokens, cache, log, last_seen, history, webhooks, backlogs };
    tokio::select! {
        served = userme_api::serve(services, options, stop) => served?,
        () = jobs.run(&environment), if environment.runs_background_jobs => {}
    }
    let (sent, _) = tokio::join!(
        timeout(SHUTDOWN_GRACE, environment.outbox.drained()),
        timeout(SHUTDOWN_GRACE, async {
            if environment.runs_background_jobs {
                jobs.shut_down().await
            }
        }),
    );
    if sent.is_err() {
        tracing::warn!("stopping with messages unsent");
    }
    Ok(())
}

/// An error names the `setting` that gave the address.
pub fn bind(setting: &str, address: SocketAddr) -> Result<TcpListener> {
    TcpListener::bind(address)
        .with_context(|| format!("cannot listen on {address} (setting {setting})"))
}
