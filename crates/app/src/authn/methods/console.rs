use std::sync::Arc;

use userme_domain::{Password, User};
use userme_ports::{EphemeralStore, StoreError};

use super::password::PasswordSignIn;
use crate::{
    AuthError, FindUsers, Origin, RequestContext, UserError,
    account::{AccountError, PasswordCheck},
    authn::{
        authenticated::Authenticated,
        authenticator::Authenticator,
        console_session::ConsoleKeys,
        outcome::{Outcome, Target},
    },
    ephemeral::Ephemeral,
};

/// The console's two sign-in methods, a password and a link, and its sessions.
pub struct ConsoleAccess {
    authenticator: Authenticator,
    passwords: PasswordSignIn,
    links: ConsoleKeys,
    sessions: ConsoleKeys,
}

impl ConsoleAccess {
    pub fn with_authenticator(
        authenticator: Authenticator,
        find: FindUsers,
        passwords: PasswordCheck,
        store: Arc<dyn EphemeralStore>,
    ) -> Self {
        let authenticator = authenticator.with_records(store.clone());
        let records = Ephemeral::new(store, passwords.clock());
        Self {
            passwords: PasswordSignIn::with_authenticator(
                authenticator.clone(),
                find.clone(),
                passwords,
            ),
            links: ConsoleKeys::links(find.clone(), records.clone()),
            sessions: ConsoleKeys::sessions(find, records),
            authenticator,
        }
    }

    /// Someone without a role gets the answer of a wrong password.
    pub async fn by_password(
        &self,
        name: &str,
        password: &Password,
        origin: &Origin,
    ) -> Result<Outcome, AuthError> {
        self.passwords.authenticate(name, password, Target::Console, &context(origin)).await
    }

    /// The key of a link that works once.
    pub async fn link(&self, user: &User) -> Result<String, AccountError> {
        if user.active_role().is_none() {
            return Err(AccountError::denied("user is not an active administrator"));
        }
        Ok(self.links.issue(user, None).await?)
    }

    /// `None` if the link is unknown, expired or used up.
    pub async fn by_link(&self, key: &str, origin: &Origin) -> Result<Option<Outcome>, AuthError> {
        match self.links.user(key).await? {
            Some(user) if self.links.remove(key).await? => {
                let authenticated = Authenticated::new(user, "link");
                self.authenticator
                    .complete(authenticated, Target::Console, &context(origin))
                    .await
                    .map(Some)
            }
            _ => Ok(None),
        }
    }

    /// Whose session this is. The console asks at every request.
    pub async fn administrator(&self, key: &str) -> Result<Option<User>, UserError> {
        Ok(self.sessions.user(key).await?)
    }

    pub async fn sign_out(&self, key: &str) -> Result<(), StoreError> {
        self.sessions.remove(key).await.map(drop)
    }
}

fn context(origin: &Origin) -> RequestContext {
    RequestContext { client_id: None, origin: origin.clone() }
}
