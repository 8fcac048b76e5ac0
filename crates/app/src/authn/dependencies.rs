use std::sync::Arc;

use userme_ports::{Clock, Counters, EphemeralStore, SessionStore};

use super::authenticator::Authenticator;
use crate::{
    Clients, EditUsers, FindUsers, History,
    account::{PasswordCheck, Passwords, SudoTokens},
    ephemeral::Ephemeral,
    rate_limit::RateLimiter,
    registration::NewUsers,
    session::RecentSignIn,
};

/// What the optional sign-in methods are built from. Each constructor keeps only the parts that it uses.
#[derive(Clone)]
pub struct Dependencies {
    pub(crate) authenticator: Authenticator,
    pub(crate) clients: Clients,
    pub(crate) find: FindUsers,
    pub(crate) edit: EditUsers,
    pub(crate) new_users: NewUsers,
    pub(crate) passwords: PasswordCheck,
    pub(crate) sudo_tokens: SudoTokens,
    pub(crate) recent_sign_in: RecentSignIn,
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
        let sudo_tokens = SudoTokens::new(counters.clone(), clock.clone());
        Self {
            clients: authenticator.login.clients.clone(),
            authenticator: authenticator.with_records(store.clone()),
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
}
