use std::sync::Arc;

use userme_ports::{Clock, SessionStore};

use crate::{
    Caller,
    account::{AccountError, SUDO_LIFETIME, SudoTokens},
};

/// A session that was left open, or stolen, must not be enough to add a sign-in method.
#[derive(Clone)]
pub(crate) struct RecentSignIn {
    pub(crate) sudo_tokens: SudoTokens,
    pub(crate) sessions: Arc<dyn SessionStore>,
    pub(crate) clock: Arc<dyn Clock>,
}

impl RecentSignIn {
    /// An anonymous user passes, since they have nothing else to show.
    pub(crate) async fn require(&self, caller: &Caller) -> Result<(), AccountError> {
        if caller.user.is_anonymous() || self.sudo_tokens.is_held_by(caller).await? {
            return Ok(());
        }
        let devices = self.sessions.devices(&caller.user.profile.sub).await?;
        let own =
            devices.iter().find(|device| Some(&device.session.id) == caller.token.session.as_ref());
        let is_at_level = |id: &str| {
            let authentication = caller.user.authentication_of(id);
            caller.user.factors.is_empty()
                || authentication.is_some_and(|how| how.second_factor.is_some())
        };
        let own = own.filter(|device| is_at_level(&device.session.id));
        if own.is_some_and(|device| self.clock.now() - device.first_seen < SUDO_LIFETIME) {
            return Ok(());
        }
        let minutes = SUDO_LIFETIME.num_minutes();
        let reason =
            format!("this needs a sign-in, or /user/sudo, within the last {minutes} minutes");
        Err(AccountError::denied(&reason))
    }
}
