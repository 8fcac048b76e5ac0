use std::sync::Arc;

use userme_ports::{Clock, CodeSender, Counters, EphemeralStore, SessionStore};

use super::authenticator::Authenticator;
use crate::{
    Clients, EditUsers, FindUsers, History, LoginPolicy,
    account::{PasswordCheck, Passwords, SudoTokens},
    ephemeral::Ephemeral,
    known_sources::KnownSources,
    rate_limit::RateLimiter,
    registration::NewUsers,
    session::RecentSignIn,
    verification::{CodePolicy, Notices},
};

/// What the optional sign-in methods are built from. Each constructor keeps only the parts that it uses.
#[derive(Clone)]
pub struct Dependencies {
    pub(crate) authenticator: Authenticator,
    pub(crate) clients: Clients,
    pub(crate) login: LoginPolicy,
    pub(crate) known_sources: KnownSources,
    /// `None` while codes are off.
    pub(crate) notices: Option<Notices>,
    pub(crate) find: FindUsers,
    pub(crate) edit: EditUsers,
    pub(crate) new_users: NewUsers,
    pub(crate) passwords: PasswordCheck,
    pub(crate) sudo_tokens: SudoTokens,
    pub(crate) recent_sign_in: RecentSignIn,
    pub(crate) sessions: Arc<dyn SessionStore>,
    pub(crate) records: Ephemeral,
    pub(crate) limiter: RateLimiter,
    pub(crate) history: History,
    pub(crate) clock: Arc<dyn Clock>,
}

impl Dependencies {
    pub fn with_authenticator(
        authenticator: Authenticator,
        edit: EditUsers,
        passwords: Passwords,
        store: Arc<dyn EphemeralStore>,
        counters: Arc<dyn Counters>,
        sessions: Arc<dyn SessionStore>,
    ) -> Self {
        let (find, writer, clock) = edit.ports();
        let history = authenticator.history.clone();
        let known_sources = KnownSources::new(counters.clone(), clock.clone());
        let sudo_tokens = SudoTokens::new(counters.clone(), clock.clone());
        Self {
            clients: authenticator.login.clients.clone(),
            login: authenticator.login.clone(),
            authenticator: authenticator
                .with_records(store.clone())
                .remembering_sources(known_sources.clone()),
            known_sources,
            notices: None,
            sessions: sessions.clone(),
            new_users: NewUsers { writer, clock: clock.clone(), history: history.clone() },
            passwords: passwords.check(),
            recent_sign_in: RecentSignIn {
                sudo_tokens: sudo_tokens.clone(),
                sessions,
                clock: clock.clone(),
            },
            records: Ephemeral::new(store, clock.clone()),
            limiter: RateLimiter::new(counters, clock.clone()),
            find,
            edit,
            sudo_tokens,
            history,
            clock,
        }
    }

    /// Lets the use cases that send no codes tell a user of a new phone, and know whether mail goes out.
    pub fn with_sender(self, sender: Arc<dyn CodeSender>, policy: &CodePolicy) -> Self {
        Self { notices: Some(Notices::new(sender, policy)), ..self }
    }
}
