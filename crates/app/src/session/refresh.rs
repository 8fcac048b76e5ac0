use std::sync::Arc;

use chrono::TimeDelta;
use userme_domain::{Action, Session, User, hex_digest};
use userme_ports::{Clock, RefreshRecord, RefreshTokens};

use super::grants::refresh_digest;
use crate::{
    EditRequest, EditUsers, FindUsers, LoginPolicy, UserError,
    account::AccountError,
    edit_users::contended,
    session::{Grant, Grants},
};

/// How long a replaced refresh token still works, since several tabs may refresh at the same moment.
const GRACE: TimeDelta = TimeDelta::seconds(10);
/// How many later refreshes a token in its grace period can catch up with.
const MAX_STEPS: usize = 50;
const UNKNOWN: AccountError = AccountError::DeadGrant("is unknown, expired or signed out");

/// Trades a refresh token for new tokens.
///
/// Each token's successor is derived from it and the session's salt, so racing tabs get the same one.
pub struct Refresh {
    tokens: Arc<dyn RefreshTokens>,
    edit: EditUsers,
    find: FindUsers,
    clock: Arc<dyn Clock>,
    login: LoginPolicy,
    lifetime: TimeDelta,
    grants: Grants,
}

impl Refresh {
    pub fn new(tokens: Arc<dyn RefreshTokens>, edit: EditUsers, grants: Grants) -> Self {
        let (find, _, clock) = edit.ports();
        let login = grants.login.clone();
        Self { tokens, edit, find, clock, login, lifetime: grants.policy.refresh_lifetime, grants }
    }

    pub async fn run(&self, token: &str, client_id: Option<&str>) -> Result<Grant, AccountError> {
        self.login.clients.resolve(client_id)?;
        let now = self.clock.now();
        let record =
            self.record(token).await?.filter(|record| record.expires_at > now).ok_or(UNKNOWN)?;
        let (user, session) = self.session(&record, client_id).await?;
        let successor = |token: &str| hex_digest(&["next", &record.salt, token]);
        let mut next = successor(token);
        if record.replaced_at.is_some_and(|time| now - time > GRACE) {
            // While no one has used the successor, the reply that held it may have been lost.
            if self.record(&next).await?.is_none_or(|next| next.replaced_at.is_some()) {
                self.end(&record).await?;
                return Err(AccountError::DeadGrant(
                    "was used before, so its session has been ended",
                ));
            }
            self.login.check_status(user.profile.status)?;
            return Ok(self.grants.grant(user, &session, next).await?);
        }
        self.login.check_status(user.profile.status)?;
        let until = now + self.lifetime;
        if self.tokens.rotate(&refresh_digest(token), &refresh_digest(&next), now, until).await? {
            return Ok(self.grants.grant(user, &session, next).await?);
        }
        for _ in 0..MAX_STEPS {
            if self.record(&next).await?.ok_or(UNKNOWN)?.replaced_at.is_none() {
                return Ok(self.grants.grant(user, &session, next).await?);
            }
            next = successor(&next);
        }
        Err(contended().into())
    }

    /// Ends the token's session, if it has one.
    pub async fn revoke(&self, token: &str) -> Result<(), AccountError> {
        match self.record(token).await? {
            Some(record) => self.end(&record).await,
            None => Ok(()),
        }
    }

    /// Whether this is one of our refresh tokens, in use or replaced.
    pub async fn knows(&self, token: &str) -> Result<bool, AccountError> {
        Ok(self.record(token).await?.is_some())
    }

    async fn record(&self, token: &str) -> Result<Option<RefreshRecord>, AccountError> {
        Ok(self.tokens.look_up(&refresh_digest(token)).await?)
    }

    async fn session(
        &self,
        record: &RefreshRecord,
        client_id: Option<&str>,
    ) -> Result<(User, Session), AccountError> {
        let user = match self.find.get(&record.sub).await {
            Err(UserError::NotFound(_)) => return Err(UNKNOWN),
            found => found?,
        };
        let live = user
            .sessions
            .iter()
            .find(|session| session.id == record.session_id && user.has_session(&session.id));
        let live = live.filter(|session| !user.session_has_expired(&session.id, self.clock.now()));
        let session = live.cloned().ok_or(UNKNOWN)?;
        if client_id.is_some_and(|id| id != session.client_id)
            || !self.login.clients.knows(&session.client_id)
        {
            return Err(AccountError::DeadGrant("belongs to another client"));
        }
        Ok((user, session))
    }

    async fn end(&self, record: &RefreshRecord) -> Result<(), AccountError> {
        let request = EditRequest::by_owner(&record.sub);
        let end =
            |user: &mut User, _| user.sessions.retain(|session| session.id != record.session_id);
        match self.edit.change(&request, Action::SignOut, end).await {
            Ok(_) | Err(UserError::NotFound(_)) => Ok(()),
            Err(error) => Err(error.into()),
        }
    }
}
