use std::sync::Arc;

use crate::{
    AnonymousUsers, AppSessions, AuditLog, AuditWriter, ChangeFeed, Counters, EphemeralStore,
    EventQueue, FactorStore, FormerHolders, GroupDirectory, HealthCheck, NoteStore, RefreshTokens,
    ServiceKeyStore, SessionStore, SignInEventStore, SignInHistory, SigningKeyStore, UserDirectory,
    UserImporter, UserRepository, UserSearch, UserWriter,
};

/// The ports that must be views of one store, so that sign-in and the login check see the same users.
#[derive(Clone)]
#[non_exhaustive]
pub struct Storage {
    /// Finds one user. Putting another here switches the cache off, until [`Self::follow`] is called.
    pub users: Arc<dyn UserRepository>,
    /// Changes one user.
    pub writer: Arc<dyn UserWriter>,
    /// Lists users, and finds them by name.
    pub directory: Arc<dyn UserDirectory>,
    /// Changes many users at once.
    pub importer: Arc<dyn UserImporter>,
    /// Reads the audit trail.
    pub audit: Arc<dyn AuditLog>,
    /// Starts and lists sessions.
    pub sessions: Arc<dyn SessionStore>,
    /// Keeps the sessions' refresh tokens.
    pub refresh_tokens: Arc<dyn RefreshTokens>,
    /// Keeps the counts of the rate limiter.
    pub counters: Arc<dyn Counters>,
    /// Keeps the built-in signer's keys.
    pub keys: Arc<dyn SigningKeyStore>,
    /// Answers `/readyz`.
    pub health: Arc<dyn HealthCheck>,
    /// Keeps records that expire. Without it, codes, tickets, providers and the console refuse to start.
    pub stash: Option<Arc<dyn EphemeralStore>>,
    /// Expires anonymous users. Without it, anonymous sign-in refuses to start.
    pub anonymous: Option<Arc<dyn AnonymousUsers>>,
    /// Keeps events for webhooks. Without it, webhooks refuse to start.
    pub events: Option<Arc<dyn EventQueue>>,
    /// Finds users for the console. Without it, the console refuses to start.
    pub search: Option<Arc<dyn UserSearch>>,
    /// Keeps the sign-in history. Without it, none is kept.
    pub history: Option<Arc<dyn SignInHistory>>,
    /// Remembers removed links and deleted users. Without it, they can come back as new users.
    pub former_holders: Option<Arc<dyn FormerHolders>>,
    /// Keeps the sessions of OpenID clients. Without it, those refuse to start.
    pub app_sessions: Option<Arc<dyn AppSessions>>,
    /// Audits exports, unlocks and invitations. Without it, they are only logged.
    pub audit_writer: Option<Arc<dyn AuditWriter>>,
    /// Keeps service keys. Without it, there are none.
    pub service_keys: Option<Arc<dyn ServiceKeyStore>>,
    /// Lists groups. Without it, the list is empty.
    pub groups: Option<Arc<dyn GroupDirectory>>,
    /// Keeps failed sign-ins. Without it, none are shown, and an unlock clears only the limits of a whole account.
    pub sign_in_events: Option<Arc<dyn SignInEventStore>>,
    /// Keeps notes, and the reasons for blocks. Without it, both are refused.
    pub notes: Option<Arc<dyn NoteStore>>,
    /// Keeps second factors. Without it, `mfa.enabled` refuses to start.
    pub factors: Option<Arc<dyn FactorStore>>,
    /// A feed, and the `users` that it speaks for.
    followed: Option<(Arc<dyn ChangeFeed>, Arc<dyn UserRepository>)>,
}

impl Storage {
    /// Puts `store` behind every port that is not optional. It has no change feed, so every login check asks it.
    pub fn new<S>(store: Arc<S>) -> Self
    where
        S: UserRepository + UserWriter + UserDirectory + UserImporter + AuditLog + 'static,
        S: SessionStore + RefreshTokens + Counters + SigningKeyStore + HealthCheck,
    {
        Self {
            users: store.clone(),
            writer: store.clone(),
            directory: store.clone(),
            importer: store.clone(),
            audit: store.clone(),
            sessions: store.clone(),
            refresh_tokens: store.clone(),
            counters: store.clone(),
            keys: store.clone(),
            health: store,
            stash: None,
            anonymous: None,
            events: None,
            search: None,
            history: None,
            former_holders: None,
            app_sessions: None,
            audit_writer: None,
            service_keys: None,
            groups: None,
            sign_in_events: None,
            notes: None,
            factors: None,
            followed: None,
        }
    }

    /// Lets a server cache users. `feed` must tell of every change to what the present `users` returns.
    pub fn follow(&mut self, feed: Arc<dyn ChangeFeed>) {
        self.followed = Some((feed, self.users.clone()));
    }

    /// The feed that speaks for `users`, if there is one.
    pub fn change_feed(&self) -> Option<Arc<dyn ChangeFeed>> {
        let current = self.followed.as_ref().filter(|(_, users)| Arc::ptr_eq(users, &self.users));
        current.map(|(feed, _)| feed.clone())
    }
}
