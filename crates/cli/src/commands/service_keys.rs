use std::time::Duration;

use anyhow::{Context, Result};
use chrono::TimeDelta;
use clap::Subcommand;
use serde_json::{Value, json};
use userme_domain::{KeyScope, ServiceKey, Timestamp, format_time};

use crate::{operator::operator, output, service::Service};

#[derive(Subcommand)]
pub(crate) enum ServiceKeysCommand {
    /// Print a new key for the admin API; it cannot be shown again
    Create {
        /// What the audit trail calls it, such as billing
        name: String,
        /// users:read, users:write or audit:read; may be repeated
        #[arg(long, required = true, value_delimiter = ',')]
        scope: Vec<KeyScope>,
        /// How long it lasts, such as 90d [default: until it is revoked]
        #[arg(long, value_parser = humantime::parse_duration)]
        ttl: Option<Duration>,
    },
    /// List the keys, with their scopes and last use
    List {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Refuse a key from its next request on
    Revoke { name: String },
}

pub(crate) async fn run(command: ServiceKeysCommand, service: &dyn Service) -> Result<()> {
    let keys = service.service_keys().context("this program's store cannot keep service keys")?;
    match command {
        ServiceKeysCommand::Create { name, scope, ttl } => {
            let ttl = ttl.map(|ttl| TimeDelta::from_std(ttl).unwrap_or(TimeDelta::MAX));
            output::line(keys.create(&operator(), &name, scope, ttl).await?)?;
            output::note("Keep it now: it cannot be shown again.");
        }
        ServiceKeysCommand::List { json: true } => {
            output::json(&keys.list().await?.iter().map(as_json).collect::<Vec<_>>())?
        }
        ServiceKeysCommand::List { json: false } => {
            let header = ["NAME", "SCOPES", "CREATED", "EXPIRES", "LAST USED"].map(str::to_owned);
            output::table([header].into_iter().chain(keys.list().await?.iter().map(row)))?
        }
        ServiceKeysCommand::Revoke { name } => {
            keys.revoke(&operator(), &name).await?;
            output::line(format_args!("{name} is revoked"))?
        }
    }
    Ok(())
}

fn row(key: &ServiceKey) -> [String; 5] {
    let time = |time: Option<Timestamp>| time.map_or("never".into(), format_time);
    let created = format_time(key.created_at);
    [key.name.clone(), key.scope(), created, time(key.expires_at), time(key.last_used_at)]
}

fn as_json(key: &ServiceKey) -> Value {
    json!({
        "name": key.name,
        "scopes": key.scopes.iter().map(|scope| scope.as_str()).collect::<Vec<_>>(),
        "created_at": format_time(key.created_at),
        "expires_at": key.expires_at.map(format_time),
        "last_used_at": key.last_used_at.map(format_time),
    })
}
