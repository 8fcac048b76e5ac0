//! From the process's arguments to its exit code.

use std::{io, process::ExitCode};

use anyhow::Result;
use clap::Parser;
use userme_settings::{Loader, Settings};

use crate::{
    arguments::{Arguments, Command},
    commands::{
        audit, config, console, copy, demo, health, keys, migrate, serve, service_keys, token,
        users,
    },
    logs, output,
    service::{Open, Purpose},
};

/// Runs the command that this process was started with.
pub fn run(loader: &Loader, open: impl Open) -> ExitCode {
    match start(loader, open) {
        Err(error) if !reader_has_left(&error) => {
            output::note(format_args!("error: {error:#}"));
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

/// It has seen enough, as `head` has.
fn reader_has_left(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}

fn start(loader: &Loader, open: impl Open) -> Result<()> {
    let Arguments { config, command } = Arguments::parse();
    let settings = loader.load(config.as_deref())?;
    logs::start(&settings.log, matches!(command, Command::Serve | Command::Demo));
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let outcome = runtime.block_on(dispatch(command, settings, open));
    // A query that hangs on a frozen database must not keep the process alive.
    runtime.shutdown_background();
    outcome
}

async fn dispatch(command: Command, settings: Settings, open: impl Open) -> Result<()> {
    const ONCE: Purpose = Purpose::Command;
    match command {
        Command::Demo => demo::run(settings, open).await,
        Command::Serve => serve::run(&*open(settings, Purpose::Server).await?).await,
        Command::Migrate => migrate::report(&*open(settings, ONCE).await?),
        Command::Copy(arguments) => copy::run(arguments, settings, open).await,
        Command::Users(command) => users::run(*command, &*open(settings, ONCE).await?).await,
        Command::Audit(arguments) => audit::run(arguments, &*open(settings, ONCE).await?).await,
        Command::Console(command) => console::run(command, &*open(settings, ONCE).await?).await,
        Command::Token(command) => token::run(command, &*open(settings, ONCE).await?).await,
        Command::ServiceKeys(command) => {
            service_keys::run(command, &*open(settings, ONCE).await?).await
        }
        Command::Keys(command) => keys::run(command, &*open(settings, ONCE).await?).await,
        Command::Config(command) => config::run(command, settings, open).await,
        Command::Health => health::run(&settings).await,
        Command::Openapi => Ok(output::line(userme_api::openapi_json().trim_end())?),
    }
}
