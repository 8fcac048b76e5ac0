use std::net::TcpListener;

use anyhow::Result;
use userme_ports::StoreError;
use userme_server::{bind, serve_until_signal};

use crate::service::{Purpose, Service, environment};

pub(crate) async fn run(service: &dyn Service) -> Result<()> {
    if let Err(error) = service.prepare_signer().await {
        // The database was reached a moment ago, so it is being restored, or only busy.
        let Some(StoreError::Unavailable(cause)) = error.downcast_ref() else { return Err(error) };
        tracing::warn!(cause, "the signing key cannot be read yet");
    }
    if let Err(cause) = service.encrypt_factors().await {
        tracing::warn!(%cause, "some secrets of second factors stay unencrypted until the next start");
    }
    serve(service, bind("server.listen", service.settings().server.listen)?).await
}

/// Serves until a signal says to stop.
pub(super) async fn serve(service: &dyn Service, listener: TcpListener) -> Result<()> {
    serve_until_signal(service.server(), environment(service, Purpose::Server), listener).await
}
