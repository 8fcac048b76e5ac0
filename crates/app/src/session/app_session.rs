//! The sessions of OpenID clients. Each is on the device of the browser session that it came from.

use std::sync::Arc;

use chrono::TimeDelta;
use userme_domain::{BROWSER_CLIENT, Device, Session, Timestamp, User, hex_digest, random_text};
use userme_ports::{AppSessions, NewSession, SessionStore, SignInAttempt, WriteError};

use super::grants::SessionPolicy;
use crate::{Origin, UserError};

/// How long an authorization code works, and so how long its session lasts unless it is redeemed.
const CODE_LIFETIME: TimeDelta = TimeDelta::seconds(60);

/// Only the authenticator calls it.
#[derive(Clone)]
pub(crate) struct AppSessionStarter {
    pub(crate) store: Arc<dyn AppSessions>,
    pub(crate) sessions: Arc<dyn SessionStore>,
    pub(crate) policy: SessionPolicy,
}

impl AppSessionStarter {
    /// Gives the session's authorization code, or `None` if the stored user is no longer the attempt's.
    pub(crate) async fn start(
        &self,
        attempt: &SignInAttempt,
        browser: &Session,
        scope: &str,
        origin: &Origin,
        now: Timestamp,
    ) -> Result<Option<String>, UserError> {
        let SignInAttempt { user: before, authentication, client_id, .. } = attempt;
        let mut after = before.clone();
        let cap = self.policy.client_caps.get(client_id).copied().unwrap_or(self.policy.cap);
        self.make_room(&mut after, client_id, &browser.device_id, cap).await?;
        // It names no device here, so that a second tab does not end the first one's session.
        let started = after.start_session(client_id, None, cap, now);
        // A sign-out that ends the browser session by its time then ends this one too.
        let session = Session {
            device_id: browser.device_id.clone(),
            counts_from: browser.counts_from,
            ..started
        };
        after.sessions.pop();
        after.sessions.push(session.clone());
        after.authentications.push((session.id.clone(), authentication.clone()));
        let device = Device {
            session,
            user_agent: origin.user_agent.clone(),
            first_seen: now,
            last_seen: now,
            expires_at: now + CODE_LIFETIME,
        };
        let code = random_text::<32>();
        let new =
            NewSession { device, refresh_digest: code_digest(&code), salt: random_text::<16>() };
        match self.store.start_app_session(before, &after, &new, scope).await {
            Err(WriteError::Stale) => Ok(None),
            outcome => Ok(outcome.map(|()| Some(code))?),
        }
    }

    /// At the cap, this browser's oldest session ends first. An app that renews its tokens by
    /// `prompt=none` starts one each time, and would otherwise sign the user's other browsers out.
    async fn make_room(
        &self,
        user: &mut User,
        client_id: &str,
        device_id: &str,
        cap: usize,
    ) -> Result<(), UserError> {
        let is_clients = |session: &Session| session.client_id == client_id;
        if user.sessions.iter().filter(|session| is_clients(session)).count() < cap {
            return Ok(());
        }
        let is_own = |session: &Session| is_clients(session) && session.device_id == device_id;
        if let Some(oldest) = user.sessions.iter().position(is_own) {
            user.sessions.remove(oldest);
        }
        let devices = self.sessions.devices(&user.profile.sub).await?;
        user.end_least_recently_used(client_id, None, cap, &devices);
        Ok(())
    }
}

/// The form in which an authorization code is stored.
pub(crate) fn code_digest(code: &str) -> String {
    hex_digest(&["code", code])
}

/// When the browser session on the device of `app` expires, or `None` if there is none.
pub(crate) fn browser_session_end(user: &User, app: &Session) -> Option<Timestamp> {
    let browser = user.sessions.iter().find(|session| {
        session.client_id == BROWSER_CLIENT
            && session.device_id == app.device_id
            && user.has_session(&session.id)
    })?;
    Some(user.session_expiries.of(&browser.id).unwrap_or(Timestamp::MAX_UTC))
}
