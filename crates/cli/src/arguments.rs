use std::path::PathBuf;

use clap::{Parser, Subcommand};

use crate::commands::{
    audit::AuditArguments, config::ConfigCommand, console::ConsoleCommand, copy::CopyArguments,
    keys::KeysCommand, service_keys::ServiceKeysCommand, token::TokenCommand, users::UsersCommand,
};

/// Tells back ends who their caller is.
#[derive(Parser)]
#[command(name = "userme", version)]
pub(crate) struct Arguments {
    /// A TOML file of settings; USERME_* variables override it
    #[arg(long, global = true, value_name = "FILE", env = "USERME_CONFIG", display_order = 900)]
    pub(crate) config: Option<PathBuf>,
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Serve an example user from a throw-away database, and print a request to try
    Demo,
    /// Run the server
    Serve,
    /// Bring the database's schema up to date
    Migrate,
    /// Copy the whole database into a new one, of either engine: to back up, restore or move
    Copy(CopyArguments),
    /// Import, export and manage users
    #[command(subcommand)]
    Users(Box<UsersCommand>),
    /// Show who changed which user, newest first
    Audit(AuditArguments),
    /// Get into the console
    #[command(subcommand)]
    Console(ConsoleCommand),
    /// Issue and check access tokens
    #[command(subcommand)]
    Token(TokenCommand),
    /// Manage the keys with which back ends call the admin API
    #[command(subcommand)]
    ServiceKeys(ServiceKeysCommand),
    /// Manage the built-in issuer's signing keys
    #[command(subcommand)]
    Keys(KeysCommand),
    /// Work with settings
    #[command(subcommand)]
    Config(ConfigCommand),
    /// Succeed if the server on this machine is ready; for a container's health check
    Health,
    /// Print the OpenAPI description
    Openapi,
}
