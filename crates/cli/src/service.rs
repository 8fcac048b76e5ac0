//! What the commands need from whoever composes the service.

use std::sync::Arc;

use anyhow::Result;
use async_trait::async_trait;
use userme_adapters::sending::Outbox;
use userme_api::ServerOptions;
use userme_app::{
    AuditTrail, EditUsers, ExplainToken, FindUsers, Groups, ImportUsers, IssueToken, LoginCheck,
    SearchUsers, ServiceKeys, account::Passwords, authn::ConsoleAccess, mfa::ResetFactors,
    oauth::RegisteredProvider, session::Devices, support::Support,
};
use userme_ports::{Clock, PasswordHasher, Storage, TokenSigner, TokenVerifier};
use userme_server::{Environment, Server};
use userme_settings::Settings;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Server,
    /// A server that prints the codes that it has no gateway for.
    Demo,
    /// A command, which may wait longer for the database than a request can.
    Command,
    /// A server that runs no background jobs, so that a fake hears only of what its test does.
    Test,
}

/// Composes the service. A command that needs only the settings never calls it.
pub trait Open: AsyncFnOnce(Settings, Purpose) -> Result<Box<dyn Service>> {}

impl<F: AsyncFnOnce(Settings, Purpose) -> Result<Box<dyn Service>>> Open for F {}

/// The built-in storage.
pub struct Database {
    /// Without credentials.
    pub name: String,
    /// The migrations that opening it applied.
    pub migrated: Vec<String>,
    /// Whether opening it made the tables.
    pub is_new: bool,
}

/// Is called with a table's name, how many of its rows have been copied, and how many it has.
pub type CopyReport = Box<dyn FnMut(&'static str, u64, u64) + Send>;

/// The ports and use cases of a composed service.
#[async_trait(?Send)]
pub trait Service {
    fn settings(&self) -> &Settings;
    fn clock(&self) -> &dyn Clock;
    fn hasher(&self) -> &dyn PasswordHasher;
    fn verifier(&self) -> &dyn TokenVerifier;
    /// Fails while the built-in issuer is off.
    fn signer(&self) -> Result<Arc<dyn TokenSigner>>;
    fn outbox(&self) -> &Outbox;
    fn providers(&self) -> &[RegisteredProvider];
    fn storage(&self) -> &Storage;
    /// `None` if it was replaced.
    fn database(&self) -> Option<Database>;

    fn find(&self) -> FindUsers;
    /// `None` if the store cannot search.
    fn search(&self) -> Option<SearchUsers>;
    fn groups(&self) -> Groups;
    fn support(&self) -> Support;
    fn edit(&self) -> EditUsers;
    fn import(&self) -> ImportUsers;
    fn audit(&self) -> AuditTrail;
    /// `None` if the store cannot keep them.
    fn service_keys(&self) -> Option<ServiceKeys>;
    fn passwords(&self) -> Passwords;
    fn devices(&self) -> Devices;
    fn reset_factors(&self) -> ResetFactors;
    fn issue_token(&self) -> Result<IssueToken>;
    fn explain_token(&self) -> ExplainToken;
    /// `None` if the store cannot keep its keys.
    fn console_access(&self) -> Option<ConsoleAccess>;
    /// Uncached, and it creates no user.
    fn login_check(&self) -> LoginCheck;
    fn server(&self) -> Server;

    /// Copies the built-in storage to `url`, or from there. Returns `url` without its credentials.
    async fn copy(&self, url: &str, from: bool, report: CopyReport) -> Result<String>;
    /// Makes the built-in signer's key if there is none, and proves that it can be opened.
    async fn prepare_signer(&self) -> Result<()>;
    /// Encrypts the secrets of second factors that were stored before there was a key for that.
    async fn encrypt_factors(&self) -> Result<()>;
    /// For each issuer of the built-in verifier: how many keys are usable, or why they are out of reach.
    async fn fetch_keys(&self) -> Vec<(String, Result<usize, String>)>;
}

/// Serves on the listeners of `options` until `stop` completes.
pub async fn serve(
    service: &dyn Service,
    purpose: Purpose,
    options: ServerOptions,
    stop: impl Future<Output = ()> + Send + 'static,
) -> Result<()> {
    userme_server::serve(service.server(), environment(service, purpose), options, stop).await
}

pub(crate) fn environment(service: &dyn Service, purpose: Purpose) -> Environment<'_> {
    Environment {
        settings: service.settings(),
        storage: service.storage(),
        clock: service.clock(),
        outbox: service.outbox(),
        audit: service.audit(),
        database: service.database().map(|database| database.name),
        runs_background_jobs: purpose != Purpose::Test,
    }
}
