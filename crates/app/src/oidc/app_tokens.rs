//! The token endpoint, for OpenID clients.

use std::sync::Arc;

use chrono::TimeDelta;
use userme_domain::{Session, User, hex_digest, random_text};
use userme_ports::{AppSessions, Clock, RefreshTokens};

use super::{code::CodeBinding, error::OidcError, id_token::IdTokens};
use crate::{
    account::AccountError,
    authn::Dependencies,
    ephemeral::Ephemeral,
    session::{Grants, Refresh, browser_session_end, code_digest},
};

const DEAD_CODE: OidcError = OidcError::InvalidGrant("the code is unknown, expired or signed out");

/// What a client sends to redeem a code.
pub struct CodeExchange<'a> {
    client_id: &'a str,
    code: &'a str,
    redirect_uri: &'a str,
    code_verifier: Option<&'a str>,
}

impl<'a> CodeExchange<'a> {
    /// The caller has checked the client's secret.
    pub fn new(
        client_id: &'a str,
        code: &'a str,
        redirect_uri: &'a str,
        code_verifier: Option<&'a str>,
    ) -> Self {
        Self { client_id, code, redirect_uri, code_verifier }
    }
}

/// The tokens of an app session. It has no `Debug`, to keep them out of logs.
#[non_exhaustive]
pub struct AppGrant {
    pub user: User,
    pub access_token: String,
    pub refresh_token: String,
    pub id_token: String,
    pub expires_in: TimeDelta,
    pub scope: String,
}

#[derive(Clone)]
pub struct AppTokens {
    pub(super) refresh: Refresh,
    pub(super) sessions: Arc<dyn AppSessions>,
    tokens: Arc<dyn RefreshTokens>,
    grants: Grants,
    id_tokens: IdTokens,
    records: Ephemeral,
    clock: Arc<dyn Clock>,
}

impl AppTokens {
    pub(super) fn new(
        shared: &Dependencies,
        sessions: Arc<dyn AppSessions>,
        tokens: Arc<dyn RefreshTokens>,
        grants: Grants,
        id_tokens: IdTokens,
    ) -> Self {
        let refresh = Refresh::new(tokens.clone(), shared.edit.clone(), grants.clone());
        Self {
            refresh: refresh.with_digest(refresh_digest),
            sessions,
            tokens,
            grants,
            id_tokens,
            records: shared.records.clone(),
            clock: shared.clock.clone(),
        }
    }

    /// The code is stored as its session's first refresh token, so one rotation uses it up and starts the session's life.
    pub async fn exchange(&self, exchange: CodeExchange<'_>) -> Result<AppGrant, OidcError> {
        let CodeExchange { client_id, code, redirect_uri, code_verifier } = exchange;
        let binding = self.records.get(&CodeBinding::key(code)).await?.ok_or(DEAD_CODE)?;
        // First, so that someone who has only seen the code cannot end its session.
        binding.check(client_id, redirect_uri, code_verifier)?;
        let digest = code_digest(code);
        let now = self.clock.now();
        let record = self.tokens.look_up(&digest).await?.ok_or(DEAD_CODE)?;
        let (user, session) = match self.refresh.session(&record, Some(client_id)).await {
            Err(AccountError::DeadGrant(_)) => return Err(DEAD_CODE),
            found => found?,
        };
        let end = browser_session_end(&user, &session).ok_or(DEAD_CODE)?;
        let until = end.min(now + self.grants.policy.refresh_lifetime);
        let refresh_token = random_text::<32>();
        if !self.tokens.rotate(&digest, &refresh_digest(&refresh_token), now, until).await? {
            self.refresh.end(&record).await?;
            return Err(OidcError::InvalidGrant(
                "the code was used before, so its session has been ended",
            ));
        }
        self.grant(user, &session, refresh_token, binding.nonce.as_deref()).await
    }

    /// Whether this is an app's refresh token, in use or replaced.
    pub async fn knows(&self, token: &str) -> Result<bool, OidcError> {
        Ok(self.refresh.knows(token).await?)
    }

    /// The new tokens have the session's own scope, and the session never outlasts its browser session.
    pub async fn refresh(
        &self,
        token: &str,
        client_id: Option<&str>,
    ) -> Result<AppGrant, OidcError> {
        let (user, session, next) =
            self.refresh.rotate(token, client_id, browser_session_end).await?;
        self.grant(user, &session, next, None).await
    }

    async fn grant(
        &self,
        user: User,
        session: &Session,
        refresh_token: String,
        nonce: Option<&str>,
    ) -> Result<AppGrant, OidcError> {
        let scope = self.sessions.scope_of(&session.id).await?;
        let scope = scope.ok_or(OidcError::InvalidGrant("the session has ended"))?;
        let access_token = self.grants.access_token(&user, session, &scope).await?;
        let id_token = self.id_tokens.issue(&user, session, &scope, &access_token, nonce).await?;
        let expires_in = self.grants.policy.access_lifetime;
        Ok(AppGrant { user, access_token, refresh_token, id_token, expires_in, scope })
    }
}

/// Unlike that of other refresh tokens, so that no code path and no earlier release can turn an
/// app's refresh token into a token that manages the account.
fn refresh_digest(token: &str) -> String {
    hex_digest(&["app refresh", token])
}
