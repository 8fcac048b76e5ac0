use std::{collections::HashMap, sync::Arc};

use chrono::TimeDelta;
use userme_domain::{ANONYMOUS, Session, User, hex_digest};
use userme_ports::{AccessClaims, Clock, StoreError, TokenSigner};

use crate::{DEFAULT_SCOPE, History, LoginPolicy};

#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SessionPolicy {
    pub access_lifetime: TimeDelta,
    /// Counted anew at each refresh.
    pub refresh_lifetime: TimeDelta,
    /// How long a browser stays signed in, counted from its sign-in.
    pub browser_lifetime: TimeDelta,
    /// How many sessions one user may have with one client.
    pub cap: usize,
    /// The clients with a cap of their own.
    pub client_caps: HashMap<String, usize>,
}

impl Default for SessionPolicy {
    fn default() -> Self {
        Self {
            access_lifetime: TimeDelta::hours(2),
            refresh_lifetime: TimeDelta::days(30),
            browser_lifetime: TimeDelta::days(30),
            cap: 10,
            client_caps: HashMap::new(),
        }
    }
}

/// The tokens of a session. It has no `Debug`, to keep them out of logs.
#[non_exhaustive]
pub struct Grant {
    pub user: User,
    pub access_token: String,
    pub refresh_token: String,
    pub expires_in: TimeDelta,
    pub scope: &'static str,
    /// A sign-up gave a password for an account that has one, and that one stays.
    pub password_kept: bool,
}

/// Signs a session's access tokens, at sign-in and at each refresh.
#[derive(Clone)]
pub struct Grants {
    signer: Arc<dyn TokenSigner>,
    pub(crate) clock: Arc<dyn Clock>,
    pub(crate) login: LoginPolicy,
    pub(crate) policy: SessionPolicy,
    /// Only for the constructors in `compat`.
    pub(crate) history: History,
}

impl Grants {
    pub fn new(
        signer: Arc<dyn TokenSigner>,
        clock: Arc<dyn Clock>,
        login: LoginPolicy,
        policy: SessionPolicy,
    ) -> Self {
        Self { signer, clock, login, policy, history: History::default() }
    }

    pub(crate) async fn grant(
        &self,
        user: User,
        session: &Session,
        refresh_token: String,
    ) -> Result<Grant, StoreError> {
        let scope = if user.is_anonymous() { ANONYMOUS } else { DEFAULT_SCOPE };
        let access_token = self.access_token(&user, session, scope).await?;
        Ok(Grant {
            user,
            access_token,
            refresh_token,
            expires_in: self.policy.access_lifetime,
            scope,
            password_kept: false,
        })
    }

    pub(crate) async fn access_token(
        &self,
        user: &User,
        session: &Session,
        scope: &str,
    ) -> Result<String, StoreError> {
        let now = self.clock.now();
        let sub = user.profile.sub.clone();
        let expires_at = now + self.policy.access_lifetime;
        let mut claims =
            AccessClaims::new(sub, session.client_id.clone(), scope.into(), now, expires_at);
        claims.session = Some(session.id.clone());
        claims.authentication = user.authentication_of(&session.id).cloned();
        self.signer.sign(&claims).await
    }
}

/// The form in which a refresh token is stored. It is random, so a quick hash is enough.
pub(crate) fn refresh_digest(token: &str) -> String {
    hex_digest(&["refresh", token])
}
