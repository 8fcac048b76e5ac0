//! The use cases, on the chosen ports.

use std::sync::Arc;

use anyhow::{Context, Result};
use async_trait::async_trait;
use userme_adapters::{
    Gauges,
    cache::{CachedUsers, CachedVerifier},
    sending::Outbox,
    sql,
};
use userme_api::{Accounts, ProtectedApps, Services};
use userme_app::{
    AuditTrail, EditUsers, ExplainToken, FindUsers, Groups, ImportUsers, IssueToken, LoginCheck,
    Provision, SearchUsers, ServiceKeys,
    account::{OwnProfile, PasswordCheck, Passwords},
    authn::ConsoleAccess,
    mfa::ResetFactors,
    oauth::RegisteredProvider,
    session::{BrowserSessions, Devices, LastSeen},
    support::Support,
};
use userme_cli::{CopyReport, Database, Service};
use userme_domain::{Invalid, TICKET_PROVIDER};
use userme_ports::{Clock, PasswordHasher, Storage, TokenSigner, TokenVerifier};
use userme_server::Server;
use userme_settings::Settings;

use crate::hooks::Ports;

impl Ports {
    pub(crate) fn own_profile(&self) -> OwnProfile {
        let settings = self.settings();
        let providers = settings.issuers.iter().filter_map(|issuer| issuer.provider.clone());
        let providers = providers.chain(self.tickets.as_ref().map(|_| TICKET_PROVIDER.into()));
        let providers = providers.chain(self.providers.iter().map(|offered| offered.id.clone()));
        OwnProfile::new(self.edit(), providers.collect(), self.signer.is_some())
            .with_codes(self.code_channels())
            .with_sms_countries(settings.code_policy().sms_countries)
            .rate_limited(self.storage.counters.clone())
    }

    pub(crate) fn services(&self, login: LoginCheck) -> Services {
        let settings = self.settings();
        let accounts = Accounts::new(self.own_profile(), self.passwords(), self.devices());
        let health = self.storage.health.clone();
        let mut services =
            Services::new(login, self.find(), self.edit(), self.audit(), accounts, health);
        services.issuer = self.issuer().ok();
        let enter_app = services.issuer.as_ref().and_then(|issuer| issuer.enter_app.clone());
        services.protected_apps = enter_app
            .map(|enter| ProtectedApps::new(&services.login, enter, settings.pages_origin()));
        services.reset_factors = self.reset_factors();
        services.history = self.history.clone();
        services.service_keys = self.service_keys();
        services.search = self.search();
        services.groups = self.groups();
        services.support = Some(self.support());
        services.region = settings.phone_region;
        services.trusted_proxies = settings.server.trusted_proxies.clone();
        services
    }

    pub(crate) fn password_check(&self) -> PasswordCheck {
        let limits = self.settings().failure_limits();
        PasswordCheck::new(
            self.hasher.clone(),
            self.storage.counters.clone(),
            self.context.clock(),
            limits,
        )
        .refusing_common(self.settings().passwords.refuse_common)
    }
}

#[async_trait(?Send)]
impl Service for Ports {
    fn settings(&self) -> &Settings {
        self.context.settings()
    }

    fn clock(&self) -> &dyn Clock {
        &*self.context.clock
    }

    fn hasher(&self) -> &dyn PasswordHasher {
        &*self.hasher
    }

    fn verifier(&self) -> &dyn TokenVerifier {
        &*self.verifier
    }

    fn signer(&self) -> Result<Arc<dyn TokenSigner>> {
        self.signer
            .clone()
            .context("the built-in issuer is off; builtin_issuer.enabled switches it on")
    }

    fn outbox(&self) -> &Outbox {
        &self.outbox
    }

    fn providers(&self) -> &[RegisteredProvider] {
        &self.providers
    }

    fn storage(&self) -> &Storage {
        &self.storage
    }

    fn database(&self) -> Option<Database> {
        let store = self.builtin.store.upgrade()?;
        Some(Database {
            name: store.url().to_string(),
            migrated: store.migrated().to_vec(),
            is_new: store.is_new(),
        })
    }

    fn find(&self) -> FindUsers {
        let Storage { users, directory, former_holders, .. } = self.storage.clone();
        let find = FindUsers::new(users, directory, self.settings().phone_region);
        former_holders.into_iter().fold(find, FindUsers::with_former_holders)
    }

    fn search(&self) -> Option<SearchUsers> {
        Some(SearchUsers::new(self.storage.search.clone()?, self.settings().phone_region))
    }

    fn support(&self) -> Support {
        self.support_use_cases()
    }

    fn groups(&self) -> Groups {
        self.storage.groups.clone().map(Groups::new).unwrap_or_default()
    }

    fn edit(&self) -> EditUsers {
        let edit = EditUsers::new(self.find(), self.storage.writer.clone(), self.context.clock());
        self.storage.service_keys.clone().into_iter().fold(edit, EditUsers::with_service_keys)
    }

    fn service_keys(&self) -> Option<ServiceKeys> {
        let store = self.storage.service_keys.clone()?;
        Some(ServiceKeys::new(store, self.find(), self.context.clock()))
    }

    fn import(&self) -> ImportUsers {
        let region = self.settings().phone_region;
        let import = ImportUsers::new(self.storage.importer.clone(), self.context.clock(), region)
            .finding_users(self.find());
        if self.settings().mfa.enabled { import.with_factors(self.sealer.clone()) } else { import }
    }

    fn audit(&self) -> AuditTrail {
        let retention = self.settings().audit_retention();
        let trail = AuditTrail::new(self.storage.audit.clone(), self.context.clock(), retention);
        self.storage.audit_writer.clone().into_iter().fold(trail, AuditTrail::with_writer)
    }

    fn passwords(&self) -> Passwords {
        Passwords::new(self.password_check(), self.edit())
    }

    fn devices(&self) -> Devices {
        Devices::new(self.storage.sessions.clone(), self.edit())
    }

    fn reset_factors(&self) -> ResetFactors {
        ResetFactors::new(self.edit())
            .with_sender(self.outbox.clone(), &self.settings().code_policy())
    }

    fn issue_token(&self) -> Result<IssueToken> {
        let clients = self.settings().login_policy().clients;
        Ok(IssueToken::new(self.signer()?, self.context.clock(), clients))
    }

    fn explain_token(&self) -> ExplainToken {
        ExplainToken::new(self.login_check(), self.verifier.clone()).finding_users(self.find())
    }

    fn console_access(&self) -> Option<ConsoleAccess> {
        let store = self.storage.stash.clone()?;
        Some(ConsoleAccess::with_authenticator(
            self.authenticator(),
            self.find(),
            self.password_check(),
            store,
        ))
    }

    fn login_check(&self) -> LoginCheck {
        let policy = self.settings().login_policy();
        LoginCheck::new(
            self.verifier.clone(),
            self.storage.users.clone(),
            self.context.clock(),
            policy,
        )
    }

    async fn copy(&self, url: &str, from: bool, mut report: CopyReport) -> Result<String> {
        let own = self.settings().sql_options()?;
        let mut other = own.clone();
        other.url = url.parse().map_err(|invalid: Invalid| Invalid::new("URL", invalid.reason))?;
        let name = other.url.to_string();
        let (source, target) = if from { (other, own) } else { (own, other) };
        sql::copy(source, target, move |at| report(at.table, at.copied, at.total)).await?;
        Ok(name)
    }

    async fn prepare_signer(&self) -> Result<()> {
        if let Some(signer) = self.builtin.signer.upgrade() {
            signer.prepare().await?;
        }
        Ok(())
    }

    async fn encrypt_factors(&self) -> Result<()> {
        if let Some(shared) = self.second_factors() {
            shared.encrypt_plain_secrets().await?;
        }
        Ok(())
    }

    async fn fetch_keys(&self) -> Vec<(String, Result<usize, String>)> {
        match self.builtin.verifier.upgrade() {
            Some(verifier) => verifier.fetch_all().await,
            None => Vec::new(),
        }
    }

    fn server(&self) -> Server {
        let Self { context, storage, builtin, .. } = self;
        let sizes = &context.settings.cache;
        let tokens =
            Arc::new(CachedVerifier::new(self.verifier.clone(), u64::from(sizes.tokens_mib) << 20));
        // Without a feed nothing could keep a cache of users fresh, so there is none.
        let cache = storage.change_feed().map(|feed| {
            Arc::new(CachedUsers::new(
                storage.users.clone(),
                feed,
                u64::from(sizes.users_mib) << 20,
            ))
        });
        let users = cache.clone().map_or(storage.users.clone(), |cache| cache as _);
        let last_seen = Arc::new(LastSeen::new(storage.sessions.clone(), context.clock()));
        let browsers =
            BrowserSessions::new(users.clone(), self.edit(), context.settings.login_policy())
                .noting(last_seen.clone());
        let login = LoginCheck::new(
            tokens.clone(),
            users,
            context.clock(),
            context.settings.login_policy(),
        )
        .creating_users(
            Provision::new(storage.writer.clone(), self.find())
                .counting(self.history.clone())
                .with_verified_phones(!self.code_channels().is_empty()),
        )
        .noting(last_seen.clone());
        let login = match &cache {
            Some(cache) => login.with_profile_cache(cache.clone()),
            None => login,
        };

        let mut gauges = Gauges::default();
        gauges.store = builtin.store.upgrade();
        gauges.verifier = builtin.verifier.upgrade();
        gauges.tokens = Some(tokens.clone());
        gauges.users = cache.clone();
        gauges.outbox = Some(self.outbox.clone());
        // The database fills its log even if no cache follows it.
        let log =
            storage.change_feed().or_else(|| Some(Arc::new(gauges.store.as_ref()?.change_feed())));
        Server {
            services: self.services(login),
            own_routes: self.routes.clone(),
            gauges,
            tokens,
            cache,
            log,
            last_seen,
            console: self.console(),
            pages: self.pages(browsers),
            invitation_page: self.invitation_page(),
            webhooks: self.webhooks.clone(),
        }
    }
}
