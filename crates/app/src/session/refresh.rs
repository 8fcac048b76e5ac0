use std::sync::Arc;

use chrono::TimeDelta;
use userme_domain::{Action, Session, Timestamp, User, hex_digest};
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
#[derive(Clone)]
pub struct Refresh {
    tokens: Arc<dyn RefreshTokens>,
    edit: EditUsers,
    find: FindUsers,
    clock: Arc<dyn Clock>,
    login: LoginPolicy,
    lifetime: TimeDelta,
    grants: Grants,
    /// The stored form of a token. It differs for apps, so that neither kind can pass for the other.
    digest: fn(&str) -> String,
}

impl Refresh {
    pub fn new(tokens: Arc<dyn RefreshTokens>, edit: EditUsers, grants: Grants) -> Self {
        let (find, _, clock) = edit.ports();
        let login = grants.login.clone();
        let lifetime = grants.policy.refresh_lifetime;
        Self { tokens, edit, find, clock, login, lifetime, grants, digest: refresh_digest }
    }

    /// The same rules, for the tokens that are stored under another `digest`.
    pub(crate) fn with_digest(self, digest: fn(&str) -> String) -> Self {
        Self { digest, ..self }
    }

    pub async fn run(&self, token: &str, client_id: Option<&str>) -> Result<Grant, AccountError> {
        let (user, session, next) =
            self.rotate(token, client_id, |_, _| Some(Timestamp::MAX_UTC)).await?;
        Ok(self.grants.grant(user, &session, next).await?)
    }

    /// Gives the token's successor. `latest_end` bounds the session's new expiry, or refuses it with `None`.
    pub(crate) async fn rotate(
        &self,
        token: &str,
        client_id: Option<&str>,
        latest_end: impl Fn(&User, &Session) -> Option<Timestamp>,
    ) -> Result<(User, Session, String), AccountError> {
        self.login.clients.resolve(client_id)?;
        let now = self.clock.now();
        let record =
            self.record(token).await?.filter(|record| record.expires_at > now).ok_or(UNKNOWN)?;
        let (user, session) = self.session(&record, client_id).await?;
        let until = latest_end(&user, &session).ok_or(UNKNOWN)?.min(now + self.lifetime);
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
            return Ok((user, session, next));
        }
        self.login.check_status(user.profile.status)?;
        if self.tokens.rotate(&(self.digest)(token), &(self.digest)(&next), now, until).await? {
            return Ok((user, session, next));
        }
        for _ in 0..MAX_STEPS {
            if self.record(&next).await?.ok_or(UNKNOWN)?.replaced_at.is_none() {
                return Ok((user, session, next));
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

    /// The client whose token this is, while its session lasts.
    pub async fn client_of(&self, token: &str) -> Result<Option<String>, AccountError> {
        let Some(record) = self.record(token).await? else { return Ok(None) };
        Ok(self.open_session(&record).await?.map(|(_, session)| session.client_id))
    }

    /// The user, session and expiry of a token that has not been replaced, and that `client_id` could use now.
    pub(crate) async fn inspect(
        &self,
        token: &str,
        client_id: &str,
    ) -> Result<Option<(User, Session, Timestamp)>, AccountError> {
        let now = self.clock.now();
        let is_current =
            |record: &RefreshRecord| record.replaced_at.is_none() && record.expires_at > now;
        let Some(record) = self.record(token).await?.filter(is_current) else { return Ok(None) };
        let usable = self.open_session(&record).await?.filter(|(user, session)| {
            session.client_id == client_id
                && self.login.clients.admits(client_id, &user.profile)
                && self.login.check_status(user.profile.status).is_ok()
        });
        Ok(usable.map(|(user, session)| (user, session, record.expires_at)))
    }

    async fn record(&self, token: &str) -> Result<Option<RefreshRecord>, AccountError> {
        Ok(self.tokens.look_up(&(self.digest)(token)).await?)
    }

    /// The record's user and session, if `client_id` may use them.
    pub(crate) async fn session(
        &self,
        record: &RefreshRecord,
        client_id: Option<&str>,
    ) -> Result<(User, Session), AccountError> {
        let (user, session) = self.open_session(record).await?.ok_or(UNKNOWN)?;
        let clients = &self.login.clients;
        if client_id.is_some_and(|id| id != session.client_id) || !clients.knows(&session.client_id)
        {
            return Err(AccountError::DeadGrant("belongs to another client"));
        }
        clients.check_acts_for(client_id, &session.client_id)?;
        if !clients.admits(&session.client_id, &user.profile) {
            return Err(AccountError::DeadGrant("is of a user who has left the client's groups"));
        }
        Ok((user, session))
    }

    async fn open_session(
        &self,
        record: &RefreshRecord,
    ) -> Result<Option<(User, Session)>, AccountError> {
        let user = match self.find.get(&record.sub).await {
            Err(UserError::NotFound(_)) => return Ok(None),
            found => found?,
        };
        let id = &record.session_id;
        let is_open = user.has_session(id) && !user.session_has_expired(id, self.clock.now());
        let session = user.sessions.iter().find(|session| is_open && session.id == *id).cloned();
        Ok(session.map(|session| (user, session)))
    }

    pub(crate) async fn end(&self, record: &RefreshRecord) -> Result<(), AccountError> {
        let request = EditRequest::by_owner(&record.sub);
        let end =
            |user: &mut User, _| user.sessions.retain(|session| session.id != record.session_id);
        match self.edit.change(&request, Action::SignOut, end).await {
            Ok(_) | Err(UserError::NotFound(_)) => Ok(()),
            Err(error) => Err(error.into()),
        }
    }
}
