use std::sync::Arc;

use userme_domain::{Device, PasswordHash, random_text};
use userme_ports::{NewSession, SessionStore, SignInAttempt, WriteError};

use super::grants::{Grant, Grants, SessionPolicy, refresh_digest};
use crate::{Origin, UserError};

/// Starts the sessions that have tokens. Only the authenticator calls it.
#[derive(Clone)]
pub(crate) struct TokenSessions {
    store: Arc<dyn SessionStore>,
    policy: SessionPolicy,
    grants: Grants,
}

impl TokenSessions {
    pub(crate) fn new(store: Arc<dyn SessionStore>, grants: Grants) -> Self {
        Self { store, policy: grants.policy.clone(), grants }
    }

    /// `None` if the stored user is no longer the attempt's. `new_hash` is stored with the session.
    pub(crate) async fn start(
        &self,
        attempt: &SignInAttempt,
        new_hash: Option<PasswordHash>,
        origin: &Origin,
    ) -> Result<Option<Grant>, UserError> {
        let SignInAttempt { user: before, authentication, client_id, .. } = attempt;
        let now = authentication.at;
        let mut after = before.clone();
        after.password_hash = new_hash.or(after.password_hash);
        let cap = self.policy.client_caps.get(client_id).copied().unwrap_or(self.policy.cap);
        if after.sessions.iter().filter(|session| session.client_id == *client_id).count() >= cap {
            let devices = self.store.devices(&before.profile.sub).await?;
            after.end_least_recently_used(client_id, origin.device_id.as_deref(), cap, &devices);
        }
        let session = after.start_session(client_id, origin.device_id.as_deref(), cap, now);
        after.authentications.push((session.id.clone(), authentication.clone()));
        let device = Device {
            session,
            user_agent: origin.user_agent.clone(),
            first_seen: now,
            last_seen: now,
            expires_at: now + self.policy.refresh_lifetime,
        };
        let refresh_token = random_text::<32>();
        let new = NewSession {
            device,
            refresh_digest: refresh_digest(&refresh_token),
            salt: random_text::<16>(),
        };
        match self.store.start(before, &after, &new).await {
            Err(WriteError::Stale) => return Ok(None),
            outcome => outcome?,
        }
        Ok(Some(self.grants.grant(after, &new.device.session, refresh_token).await?))
    }
}
