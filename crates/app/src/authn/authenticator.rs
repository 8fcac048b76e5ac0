use std::sync::Arc;

use userme_domain::{Device, User, UserKey, random_text};
use userme_ports::{NewSession, SessionStore, SignInMetric, SignInRecord, WriteError};

use crate::{
    AuthError, FindUsers, Origin, RequestContext, UserError,
    edit_users::{MAX_ATTEMPTS, contended},
    session::{Grant, Grants, grants::refresh_digest},
};

/// The last step of every way to sign in.
#[derive(Clone)]
pub(crate) struct Authenticator {
    pub(crate) find: FindUsers,
    pub(crate) sessions: Arc<dyn SessionStore>,
    pub(crate) grants: Grants,
}

impl Authenticator {
    pub(crate) fn check_client<'a>(
        &'a self,
        context: &'a RequestContext,
    ) -> Result<&'a str, AuthError> {
        Ok(self.grants.login.clients.resolve(context.client_id.as_deref())?)
    }

    pub(crate) fn check_status(&self, user: &User) -> Result<(), AuthError> {
        let outcome = self.grants.login.check_status(user.profile.status);
        Ok(outcome.inspect_err(|_| self.grants.history.count(SignInMetric::Failure))?)
    }

    /// Starts a session, if the user is at that moment still the one who was proved.
    pub(crate) async fn enter(
        &self,
        key: &UserKey,
        method: &str,
        context: &RequestContext,
        is_as_proved: impl Fn(&User) -> bool,
    ) -> Result<Grant, AuthError> {
        let client = self.check_client(context)?;
        for _ in 0..MAX_ATTEMPTS {
            let user =
                self.find.by_key(key).await?.filter(&is_as_proved).ok_or(UserError::Changed)?;
            self.check_status(&user)?;
            if let Some(grant) =
                self.attempt(&user, user.clone(), method, client, &context.origin).await?
            {
                return Ok(grant);
            }
        }
        Err(contended().into())
    }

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
