use std::sync::Arc;

use userme_domain::{
    Action, Authentication, BROWSER_CLIENT, Session, Sub, Timestamp, TrustedIssuer, User, UserKey,
    VerifiedToken,
};
use userme_ports::{Clock, UserRepository};

use super::{browser_cookie::BrowserCookie, last_seen::LastSeen};
use crate::{Caller, EditRequest, EditUsers, LoginPolicy, UserError};

/// A browser's session that is open now.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct BrowserSession {
    /// For the use cases that a signed-in user calls. It has no scope.
    pub caller: Caller,
    /// It does not reveal the cookie.
    pub id: String,
    pub device_id: String,
    pub authentication: Authentication,
}

/// The login check for browsers: it turns a cookie into a caller.
#[derive(Clone)]
pub struct BrowserSessions {
    users: Arc<dyn UserRepository>,
    edit: EditUsers,
    clock: Arc<dyn Clock>,
    policy: LoginPolicy,
    issuer: Arc<TrustedIssuer>,
    last_seen: Option<Arc<LastSeen>>,
}

impl BrowserSessions {
    /// Give it the `users` of the login check, so that it shares that cache.
    pub fn new(users: Arc<dyn UserRepository>, edit: EditUsers, policy: LoginPolicy) -> Self {
        let (_, _, clock) = edit.ports();
        let issuer = Arc::new(TrustedIssuer { name: BROWSER_CLIENT.into(), ..Default::default() });
        Self { users, edit, clock, policy, issuer, last_seen: None }
    }

    /// Notes each session that passes.
    pub fn noting(self, last_seen: Arc<LastSeen>) -> Self {
        Self { last_seen: Some(last_seen), ..self }
    }

    /// `None` if the cookie is malformed or forged, or its session has ended.
    pub async fn by_cookie(&self, cookie: &str) -> Result<Option<BrowserSession>, UserError> {
        match BrowserCookie::parse(cookie) {
            Some(cookie) => self.by_id(&cookie.sub, &cookie.session_id()).await,
            None => Ok(None),
        }
    }

    /// For a credential that points at a browser's session. The id is no secret, so it proves nothing.
    pub async fn by_id(&self, sub: &Sub, id: &str) -> Result<Option<BrowserSession>, UserError> {
        let Some(user) = self.users.find(&UserKey::Sub(sub.clone())).await? else {
            return Ok(None);
        };
        let is_open = user.has_session(id) && !user.session_has_expired(id, self.clock.now());
        let session = user.sessions.iter().find(|session| session.id == id && is_browsers(session));
        let Some(session) = session.filter(|_| is_open && !user.is_anonymous()) else {
            return Ok(None);
        };
        if self.policy.check_status(user.profile.status).is_err() {
            // A store may leave a refused user's sessions, which a later status would revive.
            Box::pin(self.end(sub, id)).await?;
            return Ok(None);
        }
        if let Some(last_seen) = &self.last_seen {
            last_seen.note(id);
        }
        Ok(Some(self.describe(&user, session)))
    }

    fn describe(&self, user: &Arc<User>, session: &Session) -> BrowserSession {
        // A team's own store may keep no authentications, and no expiries.
        let authentication = user.authentication_of(&session.id).cloned();
        let authentication =
            authentication.unwrap_or_else(|| Authentication::new("unknown", session.counts_from));
        let mut token = VerifiedToken::new(
            self.issuer.clone(),
            UserKey::Sub(user.profile.sub.clone()),
            vec![BROWSER_CLIENT.into()],
            user.session_expiries.of(&session.id).unwrap_or(Timestamp::MAX_UTC),
        );
        token.issued_at = Some(authentication.at);
        token.session = Some(session.id.clone());
        BrowserSession {
            caller: Caller { token: Arc::new(token), user: user.clone() },
            id: session.id.clone(),
            device_id: session.device_id.clone(),
            authentication,
        }
    }

    async fn end(&self, sub: &Sub, id: &str) -> Result<(), UserError> {
        let end = |user: &mut User, _| user.sessions.retain(|session| session.id != id);
        match self.edit.change(&EditRequest::by_owner(sub), Action::SignOut, end).await {
            Err(UserError::NotFound(_)) => Ok(()),
            outcome => outcome.map(drop),
        }
    }
}

fn is_browsers(session: &Session) -> bool {
    session.client_id == BROWSER_CLIENT
}
