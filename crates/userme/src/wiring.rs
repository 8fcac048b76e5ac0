//! Which adapter stands behind which port. To use your own, change its line here.

use std::{sync::Arc, time::Duration};

use anyhow::{Context, Result};
use chrono::TimeDelta;
use userme_adapters::{
    SystemClock,
    cache::{CachedUsers, CachedVerifier},
    sql::{SqlOptions, SqlStore},
    tokens::{BuiltinIssuer, BuiltinOptions, IssuerOptions, JwksVerifier},
};
use userme_api::{Issuer, Services};
use userme_app::{
    AuditTrail, Clients, EditUsers, FindUsers, ImportUsers, IssueToken, LoginCheck, LoginPolicy,
    Provision,
};
use userme_ports::{ChangeFeed, Clock, TokenVerifier, UserRepository};

use crate::settings::Settings;

/// A command has no caller in a hurry, and may have to wait for an import.
const COMMAND_TIMEOUT: Duration = Duration::from_secs(60);

pub(crate) struct Wiring {
    pub(crate) settings: Settings,
    pub(crate) clock: Arc<dyn Clock>,
    pub(crate) store: Arc<SqlStore>,
    pub(crate) verifier: Arc<JwksVerifier>,
    pub(crate) signer: Option<Arc<BuiltinIssuer>>,
}

/// What a server puts in front of the login check's ports.
#[derive(Clone)]
pub(crate) struct Caches {
    pub(crate) tokens: Arc<CachedVerifier>,
    pub(crate) users: Arc<CachedUsers>,
    pub(crate) feed: Arc<dyn ChangeFeed>,
}

impl Wiring {
    pub(crate) async fn for_server(settings: Settings) -> Result<Self> {
        Self::open(settings, Duration::ZERO).await
    }

    pub(crate) async fn for_command(settings: Settings) -> Result<Self> {
        Self::open(settings, COMMAND_TIMEOUT).await
    }

    async fn open(settings: Settings, least_timeout: Duration) -> Result<Self> {
        let mut options = SqlOptions::new(settings.database.url()?);
        options.pool_size = settings.database.pool_size.0;
        options.timeout =
            Duration::from_millis(settings.database.timeout_ms.0.into()).max(least_timeout);
        options.prepared_statements = settings.database.prepared_statements;
        let store = Arc::new(SqlStore::open(options).await?);
        let clock: Arc<dyn Clock> = Arc::new(SystemClock);
        let mut verifier = outside_issuers(&settings);
        let builtin = &settings.builtin_issuer;
        let signer = builtin.enabled.then(|| {
            verifier.trust_builtin(builtin.issuer.clone(), store.clone());
            let mut options = BuiltinOptions::new(builtin.issuer.clone(), settings.env_id.clone());
            options.key_secret = builtin.key_secret.clone();
            Arc::new(BuiltinIssuer::new(store.clone(), clock.clone(), options))
        });
        Ok(Self { settings, clock, store, verifier: Arc::new(verifier), signer })
    }

    pub(crate) fn caches(&self) -> Caches {
        let sizes = &self.settings.cache;
        let feed: Arc<dyn ChangeFeed> = Arc::new(self.store.change_feed());
        Caches {
            tokens: Arc::new(CachedVerifier::new(
                self.verifier.clone(),
                sizes.tokens_mib.mebibytes(),
            )),
            users: Arc::new(CachedUsers::new(
                self.store.clone(),
                feed.clone(),
                sizes.users_mib.mebibytes(),
            )),
            feed,
        }
    }

    pub(crate) fn services(&self, caches: &Caches) -> Services {
        let verifier: Arc<dyn TokenVerifier> = caches.tokens.clone();
        let users: Arc<dyn UserRepository> = caches.users.clone();
        let region = self.settings.phone_region.0;
        let login = self
            .login_check(verifier, users)
            .creating_users(Provision::new(self.store.clone(), region));
        let mut services =
            Services::new(login, self.find(), self.edit(), self.audit(), self.store.clone());
        services.region = region;
        services.issuer = self
            .issue_token()
            .ok()
            .map(|tokens| Issuer::new(self.settings.builtin_issuer.issuer.clone(), tokens));
        services
    }

    pub(crate) fn login_check(
        &self,
        verifier: Arc<dyn TokenVerifier>,
        users: Arc<dyn UserRepository>,
    ) -> LoginCheck {
        LoginCheck::new(verifier, users, self.clock.clone(), self.policy())
    }

    pub(crate) fn find(&self) -> FindUsers {
        FindUsers::new(self.store.clone(), self.store.clone(), self.settings.phone_region.0)
    }

    pub(crate) fn edit(&self) -> EditUsers {
        EditUsers::new(self.find(), self.store.clone(), self.clock.clone())
    }

    pub(crate) fn import(&self) -> ImportUsers {
        ImportUsers::new(self.store.clone(), self.clock.clone())
    }

    pub(crate) fn audit(&self) -> AuditTrail {
        let days = self.settings.audit.retention_days.0;
        AuditTrail::new(
            self.store.clone(),
            self.clock.clone(),
            (days > 0).then(|| TimeDelta::days(days.into())),
        )
    }

    pub(crate) fn signer(&self) -> Result<Arc<BuiltinIssuer>> {
        self.signer
            .clone()
            .context("the built-in issuer is off; builtin_issuer.enabled switches it on")
    }

    pub(crate) fn issue_token(&self) -> Result<IssueToken> {
        Ok(IssueToken::new(self.signer()?, self.clock.clone(), self.policy().clients))
    }

    fn policy(&self) -> LoginPolicy {
        let settings = &self.settings;
        let clients = Clients::new(
            settings.env_id.clone(),
            settings.clients.iter().map(|client| client.id.clone()).collect(),
        );
        let mut policy = LoginPolicy::new(clients);
        policy.refuse_statuses = settings.refuse_statuses.0.iter().map(|status| status.0).collect();
        policy.leeway = TimeDelta::seconds(settings.tokens.leeway_secs.0.into());
        policy
    }
}

fn outside_issuers(settings: &Settings) -> JwksVerifier {
    let mut verifier = JwksVerifier::default();
    for issuer in &settings.issuers {
        let mut options = IssuerOptions::new(issuer.issuer.0.clone());
        options.jwks_url = issuer.jwks_url.as_ref().map(|url| url.0.clone());
        options.audiences = issuer.audiences.0.clone();
        options.audience_claim = issuer.audience_claim.clone().unwrap_or(options.audience_claim);
        options.provider = issuer.provider.clone();
        options.create_users = issuer.create_users;
        options.groups_claim = issuer.groups_claim.clone();
        options.refresh = settings.tokens.key_refresh_secs.seconds();
        options.max_key_age = settings.tokens.max_key_age_secs.seconds();
        verifier.trust(options);
    }
    verifier
}
