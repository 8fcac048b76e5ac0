//! Every setting, with its default. `userme.example.toml` explains each.

mod layers;
mod options;
mod rules;
mod values;

use std::path::PathBuf;

use serde::Deserialize;
use tracing::level_filters::LevelFilter;
use url::Url;
use userme_adapters::sql::DatabaseUrl;
use userme_domain::{Region, Status};

pub(crate) use self::layers::load;
use self::values::{Address, List, Network, Parsed, Within};

const DEFAULT_DATABASE: &str = "sqlite://data/userme.db";

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    /// The file that was read, if any.
    #[serde(skip)]
    pub(crate) file: Option<PathBuf>,
    pub(crate) env_id: String,
    pub(crate) refuse_statuses: List<Parsed<Status>>,
    pub(crate) phone_region: Parsed<Region>,
    pub(crate) server: Server,
    pub(crate) database: Database,
    pub(crate) log: Log,
    pub(crate) tokens: Tokens,
    pub(crate) cache: Cache,
    pub(crate) audit: Audit,
    pub(crate) builtin_issuer: BuiltinIssuer,
    pub(crate) sessions: Sessions,
    pub(crate) passwords: Passwords,
    pub(crate) clients: Vec<Client>,
    pub(crate) issuers: Vec<Issuer>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            file: None,
            env_id: "demo-env".into(),
            refuse_statuses: List(vec![Parsed(Status::Blocked)]),
            phone_region: Parsed::default(),
            server: Server::default(),
            database: Database::default(),
            log: Log::default(),
            tokens: Tokens::default(),
            cache: Cache::default(),
            audit: Audit::default(),
            builtin_issuer: BuiltinIssuer::default(),
            sessions: Sessions::default(),
            passwords: Passwords::default(),
            clients: Vec::new(),
            issuers: Vec::new(),
        }
    }
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Server {
    pub(crate) listen: Parsed<Address>,
    pub(crate) metrics_listen: Option<Parsed<Address>>,
    /// `None`: one for each core.
    pub(crate) workers: Option<Within<1, 512>>,
    pub(crate) cors_origins: List<String>,
    pub(crate) trusted_proxies: List<Parsed<Network>>,
}

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Database {
    pub(crate) url: Option<Parsed<DatabaseUrl>>,
    pub(crate) pool_size: Within<2, 256>,
    pub(crate) timeout_ms: Within<100, 600_000>,
    pub(crate) prepared_statements: bool,
}

impl Default for Database {
    fn default() -> Self {
        Self {
            url: None,
            pool_size: Within(8),
            timeout_ms: Within(2000),
            prepared_statements: true,
        }
    }
}

impl Database {
    pub(crate) fn url(&self) -> anyhow::Result<DatabaseUrl> {
        Ok(self.url.as_ref().map_or_else(|| DEFAULT_DATABASE.parse(), |url| Ok(url.0.clone()))?)
    }

    pub(crate) fn set_url(&mut self, url: DatabaseUrl) {
        self.url = Some(Parsed(url));
    }
}

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Log {
    pub(crate) level: Parsed<LevelFilter>,
    pub(crate) format: LogFormat,
}

impl Default for Log {
    fn default() -> Self {
        Self { level: Parsed(LevelFilter::INFO), format: LogFormat::Auto }
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum LogFormat {
    Auto,
    Json,
    Text,
}

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Tokens {
    pub(crate) leeway_secs: Within<0, 3600>,
    pub(crate) key_refresh_secs: Within<2, 86_400>,
    pub(crate) max_key_age_secs: Within<2, 604_800>,
}

impl Default for Tokens {
    fn default() -> Self {
        Self {
            leeway_secs: Within(30),
            key_refresh_secs: Within(300),
            max_key_age_secs: Within(3600),
        }
    }
}

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Cache {
    pub(crate) users_mib: Within<0, 65_536>,
    pub(crate) tokens_mib: Within<0, 65_536>,
}

impl Default for Cache {
    fn default() -> Self {
        Self { users_mib: Within(23), tokens_mib: Within(7) }
    }
}

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Audit {
    /// 0 keeps entries for ever.
    pub(crate) retention_days: Within<0, 36_500>,
}

impl Default for Audit {
    fn default() -> Self {
        Self { retention_days: Within(365) }
    }
}

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct BuiltinIssuer {
    pub(crate) enabled: bool,
    pub(crate) issuer: String,
    pub(crate) key_secret: Option<String>,
}

impl Default for BuiltinIssuer {
    fn default() -> Self {
        Self { enabled: true, issuer: "http://localhost:8080".into(), key_secret: None }
    }
}

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Sessions {
    pub(crate) access_token_secs: Within<1, 86_400>,
    pub(crate) refresh_token_days: Within<1, 365>,
    pub(crate) max_per_client: Within<1, 100>,
}

impl Default for Sessions {
    fn default() -> Self {
        Self {
            access_token_secs: Within(7200),
            refresh_token_days: Within(30),
            max_per_client: Within(10),
        }
    }
}

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Passwords {
    /// `None`: half the cores.
    pub(crate) concurrency: Option<Within<1, 64>>,
    pub(crate) failure_window_secs: Within<1, 86_400>,
    pub(crate) failures_per_source: Within<1, 1_000_000>,
    pub(crate) failures_per_account: Within<1, 1_000_000>,
    pub(crate) failures_per_address: Within<1, 1_000_000>,
}

impl Default for Passwords {
    fn default() -> Self {
        Self {
            concurrency: None,
            failure_window_secs: Within(900),
            failures_per_source: Within(10),
            failures_per_account: Within(20),
            failures_per_address: Within(50),
        }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Client {
    pub(crate) id: String,
    pub(crate) max_sessions: Option<Within<1, 100>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Issuer {
    pub(crate) issuer: List<String>,
    pub(crate) jwks_url: Option<Parsed<Url>>,
    #[serde(default)]
    pub(crate) audiences: List<String>,
    pub(crate) audience_claim: Option<String>,
    pub(crate) provider: Option<String>,
    #[serde(default)]
    pub(crate) create_users: bool,
    pub(crate) groups_claim: Option<String>,
}

/// The cores that this process may use.
pub(crate) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}
