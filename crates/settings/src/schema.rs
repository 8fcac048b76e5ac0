//! Every setting, with its default. `userme.example.toml` explains each.

use std::{
    any::{Any, type_name},
    net::{Ipv4Addr, SocketAddr},
    path::{Path, PathBuf},
    sync::Arc,
};

use anyhow::Context;
use ipnet::IpNet;
use serde::Deserialize;
use tracing::level_filters::LevelFilter;
use url::Url;
use userme_adapters::sql::DatabaseUrl;
use userme_domain::{Region, Status};

use crate::{
    apps::{Client, ProtectedApp},
    gateways::{Mail, Sms},
    mfa::Mfa,
    operations::{Console, History, Webhook},
    pages::Pages,
    providers::{OAuth, Provider},
    sign_up::{Anonymous, Codes, SignUp},
    tickets::TicketKey,
    values::{address, list, networks, parsed, some_address, some_parsed, some_within, within},
};

const DEFAULT_DATABASE: &str = "sqlite://data/userme.db";

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The file that was read, if any.
    #[serde(skip)]
    pub file: Option<PathBuf>,
    pub env_id: String,
    #[serde(deserialize_with = "list")]
    pub refuse_statuses: Vec<Status>,
    #[serde(deserialize_with = "parsed")]
    pub phone_region: Region,
    pub server: Server,
    pub database: Database,
    pub log: Log,
    pub tokens: Tokens,
    pub cache: Cache,
    pub audit: Audit,
    pub builtin_issuer: BuiltinIssuer,
    pub sessions: Sessions,
    pub passwords: Passwords,
    pub mfa: Mfa,
    pub signup: SignUp,
    pub anonymous: Anonymous,
    pub(crate) codes: Codes,
    pub(crate) mail: Option<Mail>,
    pub(crate) sms: Option<Sms>,
    pub(crate) ticket_keys: Vec<TicketKey>,
    pub(crate) oauth: OAuth,
    pub(crate) providers: Vec<Provider>,
    pub pages: Pages,
    pub console: Console,
    pub(crate) history: History,
    pub(crate) webhooks: Vec<Webhook>,
    pub clients: Vec<Client>,
    pub(crate) protected_apps: Vec<ProtectedApp>,
    pub issuers: Vec<Issuer>,
    #[serde(skip)]
    pub(crate) sections: Vec<(&'static str, Arc<dyn Any + Send + Sync>)>,
}

impl Settings {
    /// A section that was declared under this name, with this type.
    pub fn section<T: 'static>(&self, name: &str) -> anyhow::Result<&T> {
        let declared = self.sections.iter().find(|(declared, _)| *declared == name);
        declared
            .and_then(|(_, section)| section.downcast_ref())
            .with_context(|| format!("no section {name} was declared as {}", type_name::<T>()))
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            file: None,
            env_id: "demo-env".into(),
            refuse_statuses: vec![Status::Blocked],
            phone_region: Region::default(),
            server: Server::default(),
            database: Database::default(),
            log: Log::default(),
            tokens: Tokens::default(),
            cache: Cache::default(),
            audit: Audit::default(),
            builtin_issuer: BuiltinIssuer::default(),
            sessions: Sessions::default(),
            passwords: Passwords::default(),
            mfa: Mfa::default(),
            signup: SignUp::default(),
            anonymous: Anonymous::default(),
            codes: Codes::default(),
            mail: None,
            sms: None,
            ticket_keys: Vec::new(),
            oauth: OAuth::default(),
            providers: Vec::new(),
            pages: Pages::default(),
            console: Console::default(),
            history: History::default(),
            webhooks: Vec::new(),
            clients: Vec::new(),
            protected_apps: Vec::new(),
            issuers: Vec::new(),
            sections: Vec::new(),
        }
    }
}

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Server {
    #[serde(deserialize_with = "address")]
    pub listen: SocketAddr,
    #[serde(deserialize_with = "some_address")]
    pub metrics_listen: Option<SocketAddr>,
    /// `None`: one for each core.
    #[serde(deserialize_with = "some_within::<_, 1, 512>")]
    pub workers: Option<u32>,
    #[serde(deserialize_with = "list")]
    pub cors_origins: Vec<String>,
    #[serde(deserialize_with = "networks")]
    pub trusted_proxies: Vec<IpNet>,
}

impl Default for Server {
    fn default() -> Self {
        Self {
            listen: (Ipv4Addr::LOCALHOST, 8080).into(),
            metrics_listen: None,
            workers: None,
            cors_origins: Vec::new(),
            trusted_proxies: Vec::new(),
        }
    }
}

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Database {
    #[serde(deserialize_with = "some_parsed")]
    url: Option<DatabaseUrl>,
    password: Option<String>,
    #[serde(deserialize_with = "within::<_, 2, 256>")]
    pub pool_size: u32,
    #[serde(deserialize_with = "within::<_, 100, 600_000>")]
    pub timeout_ms: u32,
    pub prepared_statements: bool,
}

impl Default for Database {
    fn default() -> Self {
        Self {
            url: None,
            password: None,
            pool_size: 8,
            timeout_ms: 2000,
            prepared_statements: true,
        }
    }
}

impl Database {
    pub fn url(&self) -> anyhow::Result<DatabaseUrl> {
        let url = self.url.clone().map_or_else(|| DEFAULT_DATABASE.parse(), Ok)?;
        Ok(match &self.password {
            Some(password) => url.with_password(password),
            None => url,
        })
    }

    /// Whether `url` is set, and names a file on this machine.
    pub fn names_a_file(&self) -> bool {
        self.url.as_ref().is_some_and(DatabaseUrl::is_sqlite)
    }

    /// Keeps the data in `directory`, unless `url` is set.
    pub fn default_to(&mut self, directory: &Path) -> anyhow::Result<()> {
        if self.url.is_none() { self.keep_in(directory) } else { Ok(()) }
    }

    /// Keeps the data in a file in `directory`.
    pub fn keep_in(&mut self, directory: &Path) -> anyhow::Result<()> {
        self.url = Some(format!("sqlite://{}/userme.db", directory.display()).parse()?);
        Ok(())
    }
}

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Log {
    #[serde(deserialize_with = "parsed")]
    pub level: LevelFilter,
    pub format: LogFormat,
}

impl Default for Log {
    fn default() -> Self {
        Self { level: LevelFilter::INFO, format: LogFormat::Auto }
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum LogFormat {
    Auto,
    Json,
    Text,
}

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Tokens {
    #[serde(deserialize_with = "within::<_, 0, 3600>")]
    pub leeway_secs: u32,
    #[serde(deserialize_with = "within::<_, 2, 86_400>")]
    pub key_refresh_secs: u32,
    #[serde(deserialize_with = "within::<_, 2, 604_800>")]
    pub max_key_age_secs: u32,
}

impl Default for Tokens {
    fn default() -> Self {
        Self { leeway_secs: 30, key_refresh_secs: 300, max_key_age_secs: 3600 }
    }
}

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Cache {
    #[serde(deserialize_with = "within::<_, 0, 65_536>")]
    pub users_mib: u32,
    #[serde(deserialize_with = "within::<_, 0, 65_536>")]
    pub tokens_mib: u32,
}

/// These are bounds. A cache takes memory only as users become active.
impl Default for Cache {
    fn default() -> Self {
        let limit = crate::memory::limit_mib();
        let share = |part: u64| (limit / part).min(65_536) as u32;
        Self { users_mib: share(4), tokens_mib: share(16) }
    }
}

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Audit {
    /// 0 keeps entries for ever.
    #[serde(deserialize_with = "within::<_, 0, 36_500>")]
    pub retention_days: u32,
}

impl Default for Audit {
    fn default() -> Self {
        Self { retention_days: 365 }
    }
}

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct BuiltinIssuer {
    pub enabled: bool,
    pub issuer: String,
    pub key_secret: Option<String>,
}

impl Default for BuiltinIssuer {
    fn default() -> Self {
        Self { enabled: true, issuer: "http://localhost:8080".into(), key_secret: None }
    }
}

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Sessions {
    #[serde(deserialize_with = "within::<_, 1, 86_400>")]
    pub access_token_secs: u32,
    #[serde(deserialize_with = "within::<_, 1, 365>")]
    pub refresh_token_days: u32,
    #[serde(deserialize_with = "within::<_, 1, 100>")]
    pub max_per_client: u32,
}

impl Default for Sessions {
    fn default() -> Self {
        Self { access_token_secs: 7200, refresh_token_days: 30, max_per_client: 10 }
    }
}

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Passwords {
    /// `None`: half the cores.
    #[serde(deserialize_with = "some_within::<_, 1, 64>")]
    pub concurrency: Option<u32>,
    #[serde(deserialize_with = "within::<_, 1, 86_400>")]
    pub failure_window_secs: u32,
    #[serde(deserialize_with = "within::<_, 1, 1_000_000>")]
    pub failures_per_source: u32,
    #[serde(deserialize_with = "within::<_, 1, 1_000_000>")]
    pub failures_per_account: u32,
    #[serde(deserialize_with = "within::<_, 1, 1_000_000>")]
    pub failures_per_address: u32,
    /// The pages refuse a common password in any case.
    pub refuse_common: bool,
}

impl Default for Passwords {
    fn default() -> Self {
        Self {
            concurrency: None,
            failure_window_secs: 900,
            failures_per_source: 10,
            failures_per_account: 20,
            failures_per_address: 50,
            refuse_common: false,
        }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Issuer {
    #[serde(deserialize_with = "list")]
    pub issuer: Vec<String>,
    #[serde(default, deserialize_with = "some_parsed")]
    pub jwks_url: Option<Url>,
    #[serde(default, deserialize_with = "list")]
    pub audiences: Vec<String>,
    pub audience_claim: Option<String>,
    pub subject_claim: Option<String>,
    pub provider: Option<String>,
    #[serde(default)]
    pub create_users: bool,
    pub groups_claim: Option<String>,
    pub accept_id_tokens: Option<bool>,
}
