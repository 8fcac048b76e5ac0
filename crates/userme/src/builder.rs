use std::{process::ExitCode, sync::Arc};

use actix_web::web::ServiceConfig;
use anyhow::Result;
use serde::de::DeserializeOwned;
use userme_app::oauth::RegisteredProvider;
use userme_cli::Service;
use userme_ports::{
    Clock, CodeSender, PasswordHasher, SignInPolicy, Storage, TokenSigner, TokenVerifier,
};
use userme_settings::Loader;

use crate::{
    hooks::{Context, Hooks, Ports, Unopened},
    running::Running,
};

/// userme, with your adapters, settings and routes.
///
/// A hook gets the adapter that would otherwise be used, and returns the one to use: it may wrap it
/// or drop it. The server and every command use the result. Hooks on one port run in the order given.
#[derive(Default)]
#[must_use]
pub struct Builder {
    loader: Loader,
    hooks: Hooks,
}

impl Builder {
    /// The stock userme.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads `[name]` and `USERME_NAME__…` as a `T`, for [`Context::section`].
    ///
    /// A key that `T` does not take is refused by name. An `Option` lets the section be left out.
    pub fn section<T: DeserializeOwned + Send + Sync + 'static>(
        mut self,
        name: &'static str,
    ) -> Self {
        self.loader.declare::<T>(name);
        self
    }

    /// Chooses what reads bearer tokens.
    pub fn verifier(
        mut self,
        hook: impl FnOnce(Arc<dyn TokenVerifier>, &Context) -> Result<Arc<dyn TokenVerifier>>
        + Send
        + 'static,
    ) -> Self {
        self.hooks.verifier.push(Box::new(hook));
        self
    }

    /// Chooses what signs the built-in issuer's tokens. The built-in verifier trusts its public keys.
    pub fn signer(
        mut self,
        hook: impl FnOnce(Arc<dyn TokenSigner>, &Context) -> Result<Arc<dyn TokenSigner>>
        + Send
        + 'static,
    ) -> Self {
        self.hooks.signer.push(Box::new(hook));
        self
    }

    /// Chooses what hashes and checks passwords.
    pub fn hasher(
        mut self,
        hook: impl FnOnce(Arc<dyn PasswordHasher>, &Context) -> Result<Arc<dyn PasswordHasher>>
        + Send
        + 'static,
    ) -> Self {
        self.hooks.hasher.push(Box::new(hook));
        self
    }

    /// Chooses what sends codes and notices. The built-in one reaches the channels that the settings name.
    pub fn code_sender(
        mut self,
        hook: impl FnOnce(Arc<dyn CodeSender>, &Context) -> Result<Arc<dyn CodeSender>> + Send + 'static,
    ) -> Self {
        self.hooks.code_sender.push(Box::new(hook));
        self
    }

    /// Chooses the third parties that users sign in at. The hook gets those of the settings.
    pub fn providers(
        mut self,
        hook: impl FnOnce(Vec<RegisteredProvider>, &Context) -> Result<Vec<RegisteredProvider>>
        + Send
        + 'static,
    ) -> Self {
        self.hooks.providers.push(Box::new(hook));
        self
    }

    /// Chooses what allows, denies or challenges each sign-in, by any method, the console's included.
    pub fn sign_in_policy(
        mut self,
        hook: impl FnOnce(Arc<dyn SignInPolicy>, &Context) -> Result<Arc<dyn SignInPolicy>>
        + Send
        + 'static,
    ) -> Self {
        self.hooks.sign_in_policy.push(Box::new(hook));
        self
    }

    /// Chooses what tells the time.
    pub fn clock(
        mut self,
        hook: impl FnOnce(Arc<dyn Clock>, &Context) -> Result<Arc<dyn Clock>> + Send + 'static,
    ) -> Self {
        self.hooks.clock.push(Box::new(hook));
        self
    }

    /// Chooses where everything is kept. Users are cached only if the result has a change feed.
    pub fn storage(
        mut self,
        hook: impl AsyncFnOnce(Unopened, &Context) -> Result<Storage> + Send + 'static,
    ) -> Self {
        self.hooks
            .storage
            .push(Box::new(|inner, context| Box::pin(async move { hook(inner, &context).await })));
        self
    }

    /// Adds actix routes, where none of userme's takes the path. `add` runs once for each worker.
    ///
    /// They get request ids, CORS, metrics, the deadline and the error body like userme's own.
    /// A route is open to anyone unless it takes a [`Caller`](crate::Caller).
    pub fn routes(mut self, add: impl Fn(&mut ServiceConfig) + Send + Sync + 'static) -> Self {
        self.hooks.routes.push(Arc::new(add));
        self
    }

    /// Starts the service for a test, on a free port of loopback and on threads of its own.
    ///
    /// It reads `toml` and no variable. Without a `database.url`, it has a new, empty database.
    /// It runs no background jobs, such as pruning, so a fake hears only of what the test does.
    pub fn start(self, toml: &str) -> Result<Running> {
        Running::start(self.hooks, self.loader.parse(toml)?)
    }

    /// Runs the command that this process was started with. It makes its own runtime, and sets up the logs.
    pub fn run(self) -> ExitCode {
        userme_cli::run(&self.loader, async |settings, purpose| {
            Ok(Box::new(Ports::open(self.hooks, settings, purpose).await?) as Box<dyn Service>)
        })
    }
}
