//! What a server needs from whoever composes the service.

use std::sync::Arc;

use userme_adapters::{
    Gauges,
    cache::{CachedUsers, CachedVerifier},
    sending::Outbox,
};
use userme_api::{OwnRoutes, Services};
use userme_app::{AuditTrail, Webhook, session::LastSeen};
use userme_ports::{ChangeFeed, Clock, Storage};
use userme_settings::Settings;

/// What a server has that a command does not.
pub struct Server {
    pub services: Services,
    pub own_routes: Option<OwnRoutes>,
    pub gauges: Gauges,
    pub tokens: Arc<CachedVerifier>,
    pub cache: Option<Arc<CachedUsers>>,
    /// The change log to prune.
    pub log: Option<Arc<dyn ChangeFeed>>,
    pub last_seen: Arc<LastSeen>,
    /// `None` while it is off.
    pub console: Option<OwnRoutes>,
    /// `None` while they are off.
    pub pages: Option<OwnRoutes>,
    /// `None` while no mail is sent.
    pub invitation_page: Option<OwnRoutes>,
    pub webhooks: Vec<Webhook>,
}

/// What a server has in common with the commands.
pub struct Environment<'a> {
    pub settings: &'a Settings,
    pub storage: &'a Storage,
    pub clock: &'a dyn Clock,
    pub outbox: &'a Outbox,
    pub audit: AuditTrail,
    /// The built-in storage's URL without its credentials, for the log.
    pub database: Option<String>,
    /// Off in a test, so that a fake hears only of what the test does.
    pub runs_background_jobs: bool,
}
