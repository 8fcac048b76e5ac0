use std::sync::Arc;

use userme_domain::{Action, Device, Sub, User, excerpt};
use userme_ports::{Clock, SessionStore};

use crate::{Caller, EditRequest, EditUsers, FindUsers, UserError, account::AccountError};

/// Lists and ends a user's sessions.
#[derive(Clone)]
pub struct Devices {
    sessions: Arc<dyn SessionStore>,
    edit: EditUsers,
    find: FindUsers,
    clock: Arc<dyn Clock>,
}

impl Devices {
    pub fn new(sessions: Arc<dyn SessionStore>, edit: EditUsers) -> Self {
        let (find, _, clock) = edit.ports();
        Self { sessions, edit, find, clock }
    }

    /// Oldest first.
    pub async fn list(&self, sub: &Sub) -> Result<Vec<Device>, UserError> {
        let user = self.find.get(sub).await?;
        let now = self.clock.now();
        let mut devices = self.sessions.devices(sub).await?;
        devices.retain(|device| device.expires_at > now && user.has_session(&device.session.id));
        Ok(devices)
    }

    /// Ends the device's sessions, with every client.
    pub async fn end(&self, request: &EditRequest, device_id: &str) -> Result<(), AccountError> {
        if self
            .find
            .get(&request.sub)
            .await?
            .sessions
            .iter()
            .all(|session| session.device_id != device_id)
        {
            return Err(AccountError::Missing(format!(
                "session on the device \"{}\"",
                excerpt(device_id)
            )));
        }
        let end =
            |user: &mut User, _| user.sessions.retain(|session| session.device_id != device_id);
        Ok(self.edit.change(request, Action::SignOut, end).await.map(drop)?)
    }

    /// [`Self::end`], for one of the caller's own devices.
    pub async fn end_own(&self, caller: &Caller, device_id: &str) -> Result<(), AccountError> {
        self.end(&caller.authorized_edit(), device_id).await
    }

    /// Ends the caller's session. A token without one ends together with the user's older such tokens.
    pub async fn sign_out(&self, caller: &Caller) -> Result<(), UserError> {
        let end = |user: &mut User, now| match &caller.token.session {
            Some(id) => user.sessions.retain(|session| session.id != *id),
            None => user.sign_out(caller.token.issued_at.unwrap_or(now), |_| true),
        };
        match self.edit.change(&caller.own_edit(), Action::SignOut, end).await {
            Err(UserError::NotFound(_)) => Ok(()),
            outcome => outcome.map(drop),
        }
    }
}
