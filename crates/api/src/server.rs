//! Assembles the server from actix's parts, since `HttpServer` does not let a socket be wrapped.

use std::{future::ready, io, net::TcpListener, rc::Rc, time::Duration};

use actix_http::{HttpService, error::DispatchError};
use actix_server::{GracefulShutdownSignal, Server, ServerServiceFactory};
use actix_service::{
    IntoServiceFactory, ServiceFactoryExt, apply_fn_factory, fn_service, map_config,
};
use actix_web::{
    App,
    dev::AppConfig,
    web::{Data, ServiceConfig},
};
use prometheus_client::registry::Registry;
use tokio::net::TcpStream;

use crate::{
    Services,
    connection::{Connection, HEAD_TIMEOUT},
    cors::Cors,
    envelope::Envelope,
    metrics::Metrics,
    own_routes::{self, OwnRoutes},
    paths,
    routes::table,
};

/// Longer than the idle time of common proxies and clients, so that they close first, and no request
/// meets a closing connection.
const KEEP_ALIVE: Duration = Duration::from_secs(3700);
const BACKLOG: u32 = 4096;
const SHUTDOWN_SECONDS: u64 = 8;

#[non_exhaustive]
pub struct ServerOptions {
    pub listener: TcpListener,
    /// If given, `/metrics` is served here and nowhere else.
    pub metrics_listener: Option<TcpListener>,
    pub workers: usize,
    pub cors_origins: Vec<String>,
    /// Served along with the request metrics.
    pub metrics: Registry,
    /// Served where none of userme's routes takes the path.
    pub own_routes: Option<OwnRoutes>,
    /// The console.
    pub pages: Option<Pages>,
    /// The pages on which users sign in and look after their accounts.
    pub account_pages: Option<Pages>,
    /// The page at which an invitation is taken up.
    pub invitation_page: Option<Pages>,
}

/// Pages for people. They are given no CORS, and the time that an upload needs.
pub struct Pages {
    /// Their paths are this one, and those below it.
    pub root: &'static str,
    pub routes: OwnRoutes,
    /// If given, they are served here and nowhere else.
    pub listener: Option<TcpListener>,
}

impl ServerOptions {
    pub fn new(listener: TcpListener) -> Self {
        Self {
            listener,
            metrics_listener: None,
            workers: 1,
            cors_origins: Vec::new(),
            metrics: Registry::default(),
            own_routes: None,
            pages: None,
            account_pages: None,
            invitation_page: None,
        }
    }
}

/// Serves until `stop` completes, and then finishes the requests in flight.
pub async fn serve(
    services: Services,
    options: ServerOptions,
    stop: impl Future<Output = ()> + Send + 'static,
) -> io::Result<()> {
    let services = Data::new(services);
    let metrics = Data::new(Metrics::new(options.metrics, table::patterns()));
    let mut envelope = Envelope {
        page_roots: Vec::new(),
        services: Some(services.clone()),
        cors: Cors { origins: options.cors_origins },
        metrics,
    };
    let mut builder = Server::build()
        .workers(options.workers.max(1))
        .shutdown_signal(stop)
        .shutdown_timeout(SHUTDOWN_SECONDS);
    let stopping = builder.graceful_shutdown_signal();
    let metrics_apart = options.metrics_listener.is_some();
    if let Some(listener) = options.metrics_listener {
        let routes =
            |config: &mut ServiceConfig| table::mount(config, |pattern| pattern == paths::METRICS);
        builder = builder.listen(
            "metrics",
            listener,
            factory(Envelope { services: None, ..envelope.clone() }, stopping.clone(), routes),
        )?;
    }
    let mut pages_here = Vec::new();
    let all_pages = [options.pages, options.account_pages, options.invitation_page];
    for Pages { root, routes, listener } in all_pages.into_iter().flatten() {
        let Some(listener) = listener else {
            envelope.page_roots.push(root);
            pages_here.push(routes);
            continue;
        };
        let envelope = Envelope { services: None, page_roots: vec![root], ..envelope.clone() };
        let routes = move |config: &mut ServiceConfig| routes(config);
        builder = builder.listen(root, listener, factory(envelope, stopping.clone(), routes))?;
    }
    let routes = move |config: &mut ServiceConfig| {
        table::mount(config.app_data(services.clone()), |pattern| {
            !metrics_apart || pattern != paths::METRICS
        });
        for routes in &pages_here {
            routes(config);
        }
        if let Some(routes) = &options.own_routes {
            own_routes::mount(config, routes);
        }
    };
    // The standard library's backlog of 128 drops connections that arrive in a burst.
    socket2::SockRef::from(&options.listener).listen(BACKLOG as i32)?;
    builder.listen("userme", options.listener, factory(envelope, stopping, routes))?.run().await
}

fn factory(
    envelope: Envelope,
    stopping: GracefulShutdownSignal,
    routes: impl Fn(&mut ServiceConfig) + Clone + Send + 'static,
) -> impl ServerServiceFactory<TcpStream> {
    move || {
        let metrics = envelope.metrics.clone();
        let cors = Data::new(envelope.cors.clone());
        let envelope = Rc::new(envelope.clone());
        let stopping = stopping.clone();
        let app =
            App::new().app_data(metrics.clone()).app_data(cors).configure(&routes).into_factory();
        let app =
            apply_fn_factory(map_config(app, |()| AppConfig::default()), move |request, app| {
                envelope.clone().call(request, app)
            });
        let http = HttpService::build()
            .keep_alive(KEEP_ALIVE)
            .client_request_timeout(HEAD_TIMEOUT)
            .client_disconnect_timeout(Duration::from_secs(1))
            .graceful_shutdown_signal(move || {
                let stopping = stopping.clone();
                async move { stopping.notified().await }
            })
            .h1(app);
        let accept = move |stream: TcpStream| {
            let peer = stream.peer_addr().ok();
            ready(
                stream
                    .set_nodelay(true)
                    .map(|()| (Connection::new(stream, metrics.clone()), peer))
                    .map_err(DispatchError::Io),
            )
        };
        fn_service(accept).and_then(http)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn proxies_close_an_idle_connection_first() {
        for (proxy, idle_seconds) in
            [("nginx", 60), ("Traefik", 90), ("Caddy", 120), ("Envoy", 3600)]
        {
            assert!(super::KEEP_ALIVE.as_secs() > idle_seconds, "{proxy}");
        }
    }
}
