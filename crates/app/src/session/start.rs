use std::sync::Arc;

use chrono::TimeDelta;
use userme_domain::{Device, PasswordHash, Session, User, random_text};
use userme_ports::{NewSession, SessionStore, SignInAttempt, WriteError};

use super::{
    browser_cookie::{BrowserCookie, BrowserGrant},
    grants::{Grant, Grants, SessionPolicy, refresh_digest},
};
use crate::{Origin, UserError};

/// Starts the sessions that are kept with their user. Only the authenticator calls it.
///
/// Each method gives `None` if the stored user is no longer the attempt's, and stores `new_hash`
/// with the session.
#[derive(Clone)]
pub(crate) struct SessionStarter {
    store: Arc<dyn SessionStore>,
    policy: SessionPolicy,
    grants: Grants,
}

/// What differs between a session with tokens and a browser's.
struct Terms {
    /// `None` leaves it random.
    id: Option<String>,
    lifetime: TimeDelta,
    refresh_digest: String,
}

impl SessionStarter {
    pub(crate) fn new(store: Arc<dyn SessionStore>, grants: Grants) -> Self {
        Self { store, policy: grants.policy.clone(), grants }
    }

    pub(crate) async fn with_tokens(
        &self,
        attempt: &SignInAttempt,
        new_hash: Option<PasswordHash>,
        origin: &Origin,
    ) -> Result<Option<Grant>, UserError> {
        let refresh_token = random_text::<32>();
        let terms = Terms {
            id: None,
            lifetime: self.policy.refresh_lifetime,
            refresh_digest: refresh_digest(&refresh_token),
        };
        match self.start(attempt, new_hash, origin, terms).await? {
            Some((user, session)) => {
                Ok(Some(self.grants.grant(user, &session, refresh_token).await?))
            }
            None => Ok(None),
        }
    }

    pub(crate) async fn with_cookie(
        &self,
        attempt: &SignInAttempt,
        new_hash: Option<PasswordHash>,
        origin: &Origin,
    ) -> Result<Option<BrowserGrant>, UserError> {
        let cookie = BrowserCookie::generate(attempt.user.profile.sub.clone());
        let expires_in = self.policy.browser_lifetime;
        let terms = Terms {
            id: Some(cookie.session_id()),
            lifetime: expires_in,
            // A store expects a refresh token, so it gets the digest of one that no one is given.
            refresh_digest: refresh_digest(&random_text::<32>()),
        };
        let started = self.start(attempt, new_hash, origin, terms).await?;
        let cookie = cookie.encode();
        Ok(started.map(|(user, _)| BrowserGrant { user, cookie, expires_in, password_kept: false }))
    }

    async fn start(
        &self,
        attempt: &SignInAttempt,
        new_hash: Option<PasswordHash>,
        origin: &Origin,
        terms: Terms,
    ) -> Result<Option<(User, Session)>, UserError> {
        let SignInAttempt { user: before, authentication, client_id, .. } = attempt;
        let now = authentication.at;
        let mut after = before.clone();
        after.password_hash = new_hash.or(after.password_hash);
        let cap = self.policy.client_caps.get(client_id).copied().unwrap_or(self.policy.cap);
        if after.sessions.iter().filter(|session| session.client_id == *client_id).count() >= cap {
            let devices = self.store.devices(&before.profile.sub).await?;
            after.end_least_recently_used(client_id, origin.device_id.as_deref(), cap, &devices);
        }
        let mut session = after.start_session(client_id, origin.device_id.as_deref(), cap, now);
        if let (Some(id), Some(started)) = (terms.id, after.sessions.last_mut()) {
            started.id = id;
            session = started.clone();
        }
        after.authentications.push((session.id.clone(), authentication.clone()));
        let device = Device {
            session,
            user_agent: origin.user_agent.clone(),
            first_seen: now,
            last_seen: now,
            expires_at: now + terms.lifetime,
        };
        let new =
            NewSession { device, refresh_digest: terms.refresh_digest, salt: random_text::<16>() };
        match self.store.start(before, &after, &new).await {
            Err(WriteError::Stale) => return Ok(None),
            outcome => outcome?,
        }
        Ok(Some((after, new.device.session)))
    }
}
