//! Settings, in the form that the use cases and adapters take.

use std::{net::Ipv4Addr, sync::Arc, time::Duration};

use chrono::TimeDelta;
use url::Url;
use userme_adapters::{
    sql::SqlOptions,
    tokens::{BuiltinOptions, IssuerOptions},
};
use userme_app::{Clients, LoginPolicy, account::FailureLimits, session::SessionPolicy};
use userme_domain::Invalid;
use userme_ports::Clock;

use crate::{
    operations::{WebhookOptions, webhook_options},
    schema::{BuiltinIssuer, Settings},
};

impl Settings {
    pub fn sql_options(&self) -> anyhow::Result<SqlOptions> {
        let mut options = SqlOptions::new(self.database.url()?);
        options.pool_size = self.database.pool_size;
        options.timeout = Duration::from_millis(self.database.timeout_ms.into());
        options.prepared_statements = self.database.prepared_statements;
        Ok(options)
    }

    pub fn builtin_options(&self) -> BuiltinOptions {
        let mut options =
            BuiltinOptions::new(self.builtin_issuer.issuer.clone(), self.env_id.clone());
        options.key_secret = self.builtin_issuer.key_secret.clone();
        options
    }

    pub fn workers(&self) -> usize {
        self.server.workers.map_or_else(cores, |count| count as usize)
    }

    pub fn password_concurrency(&self) -> usize {
        self.passwords.concurrency.map_or(cores() / 2, |count| count as usize)
    }

    /// `None` keeps entries for ever.
    pub fn audit_retention(&self) -> Option<TimeDelta> {
        let days = self.audit.retention_days;
        (days > 0).then(|| TimeDelta::days(days.into()))
    }

    pub fn history_retention(&self) -> TimeDelta {
        TimeDelta::days(self.history.retention_days.into())
    }

    pub fn webhook_options(&self, clock: &Arc<dyn Clock>) -> Result<Vec<WebhookOptions>, Invalid> {
        webhook_options(&self.webhooks, clock)
    }

    /// The origin at which people reach the console.
    pub fn console_origin(&self) -> String {
        self.origin(self.console.public_url.as_ref(), self.console.listen)
    }

    /// The origin at which people reach the API, and so an invitation's page.
    pub fn server_origin(&self) -> String {
        let beside_api = self.console.public_url.as_ref().filter(|_| self.console.listen.is_none());
        let has_issuer = self.builtin_issuer.issuer != BuiltinIssuer::default().issuer;
        self.origin(beside_api.filter(|_| !has_issuer), None)
    }

    fn origin(&self, public_url: Option<&String>, listen: Option<std::net::SocketAddr>) -> String {
        let issuer = &self.builtin_issuer.issuer;
        let is_public = listen.is_none() && *issuer != BuiltinIssuer::default().issuer;
        let public = public_url.or(is_public.then_some(issuer));
        let mut address = listen.unwrap_or(self.server.listen);
        if address.ip().is_unspecified() {
            address.set_ip(Ipv4Addr::LOCALHOST.into());
        }
        let public = public.and_then(|url| Url::parse(url).ok());
        public.map_or_else(|| format!("http://{address}"), |url| url.origin().ascii_serialization())
    }

    /// The origin at which people reach the pages: that of the built-in issuer.
    pub fn pages_origin(&self) -> String {
        let issuer = Url::parse(&self.builtin_issuer.issuer);
        issuer.map(|url| url.origin().ascii_serialization()).unwrap_or_default()
    }

    pub fn login_policy(&self) -> LoginPolicy {
        let clients = Clients::registered(
            self.env_id.clone(),
            self.clients.iter().map(|client| client.registered()).collect(),
        );
        let mut policy = LoginPolicy::new(clients);
        policy.refuse_statuses = self.refuse_statuses.clone();
        policy.leeway = TimeDelta::seconds(self.tokens.leeway_secs.into());
        policy.own_issuer = Some(self.builtin_issuer.issuer.clone());
        policy.anonymous_users = self.anonymous.enabled;
        policy
    }

    pub fn session_policy(&self) -> SessionPolicy {
        let mut policy = SessionPolicy::default();
        policy.access_lifetime = TimeDelta::seconds(self.sessions.access_token_secs.into());
        policy.refresh_lifetime = TimeDelta::days(self.sessions.refresh_token_days.into());
        policy.browser_lifetime = TimeDelta::days(self.pages.session_days.into());
        policy.cap = self.sessions.max_per_client as usize;
        policy.client_caps = self
            .clients
            .iter()
            .filter_map(|client| Some((client.id.clone(), client.max_sessions? as usize)))
            .collect();
        policy
    }

    pub fn failure_limits(&self) -> FailureLimits {
        let mut limits = FailureLimits::default();
        limits.window = TimeDelta::seconds(self.passwords.failure_window_secs.into());
        limits.per_source = self.passwords.failures_per_source.cast_signed();
        limits.per_account = self.passwords.failures_per_account.cast_signed();
        limits.per_address = self.passwords.failures_per_address.cast_signed();
        limits
    }

    pub fn issuer_options(&self) -> impl Iterator<Item = IssuerOptions> {
        self.issuers.iter().map(|issuer| {
            let mut options = IssuerOptions::new(issuer.issuer.clone());
            options.jwks_url = issuer.jwks_url.clone();
            options.audiences = issuer.audiences.clone();
            options.audience_claim =
                issuer.audience_claim.clone().unwrap_or(options.audience_claim);
            options.subject_claim = issuer.subject_claim.clone();
            options.provider = issuer.provider.clone();
            options.create_users = issuer.create_users;
            options.groups_claim = issuer.groups_claim.clone();
            options.id_tokens = issuer.accept_id_tokens.unwrap_or(options.id_tokens);
            options.refresh = Duration::from_secs(self.tokens.key_refresh_secs.into());
            options.max_key_age = Duration::from_secs(self.tokens.max_key_age_secs.into());
            options
        })
    }
}

/// The cores that this process may use.
fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}
