use std::sync::Arc;

use userme_domain::{Action, Actor, AuditEntry, Profile, Sub, Timestamp, User, UserKey};
use userme_ports::{Counters, EphemeralStore, SessionStore, SignInMetric, StoreError, WriteError};

use crate::{
    Caller, EditUsers, UserError,
    account::{AccountError, Origin, Passwords, SUDO_LIFETIME},
    authn::{AuthError, SessionStart},
    edit_users::{MAX_ATTEMPTS, contended},
    provision::mark_self_registered,
    session::{Grant, Grants},
};

/// Who wants a session, and with which client.
#[derive(Debug, Clone)]
pub struct RequestContext {
    pub client_id: Option<String>,
    pub origin: Origin,
}

/// What these ways in share: making an account, and starting its session.
#[derive(Clone)]
pub struct Dependencies {
    pub(crate) edit: EditUsers,
    pub(crate) passwords: Passwords,
    pub(crate) stash: Arc<dyn EphemeralStore>,
    pub(crate) counters: Arc<dyn Counters>,
    start: SessionStart,
}

impl Dependencies {
    pub fn new(
        edit: EditUsers,
        passwords: Passwords,
        stash: Arc<dyn EphemeralStore>,
        counters: Arc<dyn Counters>,
        sessions: Arc<dyn SessionStore>,
        grants: Grants,
    ) -> Self {
        Self { edit, passwords, stash, counters, start: SessionStart { sessions, grants } }
    }

    pub(crate) fn now(&self) -> Timestamp {
        self.edit.clock.now()
    }

    pub(crate) fn client<'a>(&'a self, visit: &'a RequestContext) -> Result<&'a str, AuthError> {
        Ok(self.start.grants.login.clients.resolve(visit.client_id.as_deref())?)
    }

    pub(crate) fn check_status(&self, user: &User) -> Result<(), AuthError> {
        let outcome = self.start.grants.login.check_status(user.profile.status);
        Ok(outcome.inspect_err(|_| self.count(SignInMetric::Failure))?)
    }

    pub(crate) fn count(&self, tally: SignInMetric) {
        self.start.grants.history.count(tally);
    }

    /// An anonymous user counts when they stop being one.
    pub(crate) fn count_sign_up(&self, before: Option<&User>, after: &User) {
        if before.is_none_or(User::is_anonymous) && !after.is_anonymous() {
            self.count(SignInMetric::SignUp);
        }
    }

    pub(crate) async fn find(&self, key: &UserKey) -> Result<Option<User>, StoreError> {
        Ok(self.edit.find.users.find(key).await?.map(Arc::unwrap_or_clone))
    }

    /// A self-registered user, not stored yet.
    pub(crate) fn newcomer(&self) -> User {
        let mut profile = Profile::new(Sub::generate());
        mark_self_registered(&mut profile, self.now());
        User::new(profile)
    }

    pub(crate) async fn register(&self, user: &User) -> Result<(), WriteError> {
        let sub = &user.profile.sub;
        let audit = AuditEntry::new(self.now(), &Actor::Owner(sub.clone()), Action::Create, sub);
        self.edit.writer.create(user, &audit).await.inspect(|()| self.count_sign_up(None, user))
    }

    /// As [`Self::register`], but it is no fault if a racing request has taken the user's link.
    pub(crate) async fn register_linked(&self, user: &User) -> Result<(), WriteError> {
        match self.register(user).await {
            Err(WriteError::Taken("providers")) => Ok(()),
            outcome => outcome,
        }
    }

    /// Starts a session, if the user is at that moment still the one who was proved.
    pub(crate) async fn enter(
        &self,
        key: &UserKey,
        method: &str,
        visit: &RequestContext,
        is_as_proved: impl Fn(&User) -> bool,
    ) -> Result<Grant, AuthError> {
        let client = self.client(visit)?;
        for _ in 0..MAX_ATTEMPTS {
            let user = self.find(key).await?.filter(&is_as_proved).ok_or(UserError::Changed)?;
            self.check_status(&user)?;
            if let Some(grant) =
                self.start.attempt(&user, user.clone(), method, client, &visit.origin).await?
            {
                return Ok(grant);
            }
        }
        Err(contended().into())
    }

    /// A session that was left open, or stolen, must not be enough to add a way in.
    /// An anonymous user has nothing else to show.
    pub(crate) async fn require_recent_sign_in(&self, caller: &Caller) -> Result<(), AuthError> {
        if caller.user.is_anonymous() || self.passwords.had_sudo(caller).await? {
            return Ok(());
        }
        let devices = self.start.sessions.devices(&caller.user.profile.sub).await?;
        let own =
            devices.iter().find(|device| Some(&device.session.id) == caller.token.session.as_ref());
        if own.is_some_and(|device| self.now() - device.first_seen < SUDO_LIFETIME) {
            return Ok(());
        }
        let minutes = SUDO_LIFETIME.num_minutes();
        let reason =
            format!("this needs a sign-in, or /user/sudo, within the last {minutes} minutes");
        Err(AccountError::denied(&reason).into())
    }
}
