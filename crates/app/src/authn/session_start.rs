use std::sync::Arc;

use userme_domain::{Device, User, random_text};
use userme_ports::{NewSession, SessionStore, SignInRecord, WriteError};

use crate::{
    UserError,
    account::Origin,
    session::grants::refresh_digest,
    session::{Grant, Grants},
};

/// The last step of every way to sign in.
#[derive(Clone)]
pub(crate) struct SessionStart {
    pub(crate) sessions: Arc<dyn SessionStore>,
    pub(crate) grants: Grants,
}

impl SessionStart {
    /// Stores `after` with a new session. `None` if the stored user is no longer `before`.
    pub(crate) async fn attempt(
        &self,
        before: &User,
        mut after: User,
        method: &str,
        client: &str,
        origin: &Origin,
    ) -> Result<Option<Grant>, UserError> {
        let (now, policy) = (self.grants.clock.now(), &self.grants.policy);
        let cap = policy.client_caps.get(client).copied().unwrap_or(policy.cap);
        let session = after.start_session(client, origin.device_id.as_deref(), cap, now);
        let (user_agent, expires_at) = (origin.user_agent.clone(), now + policy.refresh_lifetime);
        let device = Device { session, user_agent, first_seen: now, last_seen: now, expires_at };
        let refresh_token = random_text::<32>();
        let new = NewSession {
            device,
            refresh_digest: refresh_digest(&refresh_token),
            salt: random_text::<16>(),
        };
        match self.sessions.start(before, &after, &new).await {
            Err(WriteError::Stale) => return Ok(None),
            outcome => outcome?,
        }
        let grant = self.grants.grant(after, &new.device.session, refresh_token).await?;
        let Device { session, user_agent, .. } = new.device;
        let record = SignInRecord {
            sub: grant.user.profile.sub.clone(),
            at: now,
            method: method.to_owned(),
            client_id: session.client_id,
            device_id: session.device_id,
            address: origin.address.to_canonical().to_string(),
            user_agent,
        };
        self.grants.history.record(record).await;
        Ok(Some(grant))
    }
}
