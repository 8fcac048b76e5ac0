//! Methods under their released names. Those that sign in can only refuse a challenge.

use std::sync::Arc;

use userme_domain::{Invalid, Password};
use userme_ports::{CachedProfile, Counters, EphemeralStore, ProfileCache, Render, SessionStore};

use crate::{
    Admit, AuthError, Clients, EditUsers, FindUsers, History, LoginCheck, LoginError, LoginPolicy,
    Origin, RequestContext, UserError,
    account::{AccountError, PasswordCheck, Passwords},
    authn::{
        AnonymousSignIn, Authenticator, ConsoleAccess, Dependencies, Outcome, PasswordSignIn,
        Target, TicketSignIn,
    },
    session::{Grant, Grants},
    verification::Verifications,
};

const CHALLENGED: &str = "this sign-in needs a second step";

pub(super) fn tokens(outcome: Outcome) -> Result<Grant, AuthError> {
    match outcome {
        Outcome::Tokens(grant) => Ok(*grant),
        _ => Err(AuthError::Denied(CHALLENGED.into())),
    }
}

fn console_session(outcome: Outcome) -> Result<String, AuthError> {
    match outcome {
        Outcome::ConsoleSession(key) => Ok(key),
        _ => Err(AuthError::Denied(CHALLENGED.into())),
    }
}

fn account_error(error: AuthError) -> AccountError {
    match error {
        AuthError::Account(error) => error,
        other => AccountError::denied(&other.to_string()),
    }
}

fn authenticator(
    find: FindUsers,
    sessions: Arc<dyn SessionStore>,
    grants: Grants,
) -> Authenticator {
    Authenticator::new(find, grants.clock.clone(), grants.login.clone(), grants.history.clone())
        .issuing_tokens(sessions, grants)
}

impl Grants {
    #[doc(hidden)]
    #[deprecated(note = "give the history to `Authenticator::new`")]
    pub fn recording(mut self, history: History) -> Self {
        self.history = history;
        self
    }
}

impl Dependencies {
    #[doc(hidden)]
    #[deprecated(note = "use `with_authenticator`, which takes the sign-in policy along")]
    pub fn new(
        edit: EditUsers,
        passwords: Passwords,
        store: Arc<dyn EphemeralStore>,
        counters: Arc<dyn Counters>,
        sessions: Arc<dyn SessionStore>,
        grants: Grants,
    ) -> Self {
        let (find, ..) = edit.ports();
        let authenticator = authenticator(find, sessions.clone(), grants);
        Self::with_authenticator(authenticator, edit, passwords, store, counters, sessions)
    }
}

impl PasswordSignIn {
    #[doc(hidden)]
    #[deprecated(note = "use `with_authenticator`, which takes the sign-in policy along")]
    pub fn new(
        find: FindUsers,
        passwords: PasswordCheck,
        sessions: Arc<dyn SessionStore>,
        grants: Grants,
    ) -> Self {
        Self::with_authenticator(authenticator(find.clone(), sessions, grants), find, passwords)
    }

    #[doc(hidden)]
    #[deprecated(note = "use `authenticate`, whose outcome can be a challenge")]
    pub async fn run(
        &self,
        name: &str,
        password: &Password,
        client_id: Option<&str>,
        origin: &Origin,
    ) -> Result<Grant, AccountError> {
        let context =
            RequestContext { client_id: client_id.map(str::to_owned), origin: origin.clone() };
        self.authenticate(name, password, Target::Tokens, &context)
            .await
            .and_then(tokens)
            .map_err(account_error)
    }
}

impl AnonymousSignIn {
    #[doc(hidden)]
    #[deprecated(note = "use `authenticate`, whose outcome can be a challenge")]
    pub async fn run(&self, context: RequestContext) -> Result<Grant, AuthError> {
        tokens(self.authenticate(Target::Tokens, context).await?)
    }
}

impl TicketSignIn {
    #[doc(hidden)]
    #[deprecated(note = "use `authenticate`, whose outcome can be a challenge")]
    pub async fn run(&self, ticket: &str, context: &RequestContext) -> Result<Grant, AuthError> {
        tokens(self.authenticate(ticket, Target::Tokens, context).await?)
    }
}

impl ConsoleAccess {
    #[doc(hidden)]
    #[deprecated(note = "use `with_authenticator`, which takes the sign-in policy along")]
    pub fn new(
        find: FindUsers,
        passwords: PasswordCheck,
        store: Arc<dyn EphemeralStore>,
        history: History,
    ) -> Self {
        let login = LoginPolicy::new(Clients::new(String::new(), Vec::new()));
        let authenticator = Authenticator::new(find.clone(), passwords.clock(), login, history);
        Self::with_authenticator(authenticator, find, passwords, store)
    }

    #[doc(hidden)]
    #[deprecated(note = "use `by_password`, whose outcome can be a challenge")]
    pub async fn sign_in(
        &self,
        name: &str,
        password: &Password,
        origin: &Origin,
    ) -> Result<String, AccountError> {
        self.by_password(name, password, origin)
            .await
            .and_then(console_session)
            .map_err(account_error)
    }

    #[doc(hidden)]
    #[deprecated(note = "use `by_link`, whose outcome can be a challenge")]
    pub async fn follow(&self, key: &str, origin: &Origin) -> Result<Option<String>, UserError> {
        let outcome = self.by_link(key, origin).await;
        outcome.and_then(|outcome| outcome.map(console_session).transpose()).map_err(|error| {
            match error {
                AuthError::Account(AccountError::User(error)) => error,
                refusal => Invalid::new("link", refusal.to_string()).into(),
            }
        })
    }
}

impl Verifications {
    #[doc(hidden)]
    #[deprecated(note = "use `verify_from`, which limits each source's wrong codes apart")]
    pub async fn verify(&self, id: &str, code: &str) -> Result<String, AuthError> {
        self.verify_from(id, code, &Origin::unknown()).await
    }
}

impl LoginCheck {
    #[doc(hidden)]
    #[deprecated(note = "renamed to `with_profile_cache`")]
    pub fn with_cards(self, cache: Arc<dyn ProfileCache>) -> Self {
        self.with_profile_cache(cache)
    }

    #[doc(hidden)]
    #[deprecated(note = "renamed to `profile`")]
    pub async fn card(
        &self,
        admit: Admit,
        token: &str,
        client_id: Option<&str>,
        render: Render,
    ) -> Result<Arc<CachedProfile>, LoginError> {
        self.profile(admit, token, client_id, render).await
    }
}
