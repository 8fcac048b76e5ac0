//! One file for each command, or family of commands.

mod audit;
mod config;
mod demo;
mod health;
mod keys;
mod paging;
mod serve;
mod token;
mod users;

use std::os::unix::fs::MetadataExt;

use anyhow::Result;
use userme_domain::{Actor, excerpt};

pub(crate) use self::{
    audit::AuditArguments, keys::KeysCommand, token::TokenCommand, users::UsersCommand,
};
use crate::{
    cli::{Command, ConfigCommand},
    output,
    settings::Settings,
    wiring::Wiring,
};

pub(crate) async fn run(command: Command, settings: Settings) -> Result<()> {
    match command {
        Command::Demo => demo::run(settings).await,
        Command::Serve => serve::run(settings).await,
        Command::Migrate => migrate(&Wiring::for_command(settings).await?),
        Command::Users(command) => {
            users::run(*command, &Wiring::for_command(settings).await?).await
        }
        Command::Audit(arguments) => {
            audit::run(arguments, &Wiring::for_command(settings).await?).await
        }
        Command::Token(command) => token::run(command, &Wiring::for_command(settings).await?).await,
        Command::Keys(command) => keys::run(command, &Wiring::for_command(settings).await?).await,
        Command::Config(ConfigCommand::Check { online }) => config::check(settings, online).await,
        Command::Health => health::run(&settings).await,
        Command::Openapi => Ok(output::line(userme_api::openapi_json().trim_end())?),
    }
}

fn migrate(wiring: &Wiring) -> Result<()> {
    let url = wiring.settings.database.url()?;
    Ok(match wiring.store.migrated() {
        [] => output::line(format_args!("{url} is up to date")),
        versions => output::line(format_args!("{url}: applied migrations {}", versions.join(", "))),
    }?)
}

/// Whoever runs the command, for the audit trail.
fn operator() -> Actor {
    let account = ["SUDO_USER", "USER", "LOGNAME", "USERNAME"]
        .iter()
        .find_map(|name| std::env::var(name).ok());
    // A container often has none of these.
    let by_number = || Some(format!("uid {}", std::fs::metadata("/proc/self").ok()?.uid()));
    Actor::Command(excerpt(account.or_else(by_number).as_deref().unwrap_or("unknown")))
}
