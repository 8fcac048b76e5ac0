use std::sync::Arc;

use userme_domain::{Action, Actor, AuditEntry, Profile, Sub, User};
use userme_ports::{Clock, SignInMetric, UserWriter, WriteError};

use crate::{History, provision::mark_self_registered};

/// Stores the users who make their own accounts, and counts them.
#[derive(Clone)]
pub(crate) struct NewUsers {
    pub(crate) writer: Arc<dyn UserWriter>,
    pub(crate) clock: Arc<dyn Clock>,
    pub(crate) history: History,
}

impl NewUsers {
    /// A self-registered user, not stored yet.
    pub(crate) fn draft(&self) -> User {
        let mut profile = Profile::new(Sub::generate());
        mark_self_registered(&mut profile, self.clock.now());
        User::new(profile)
    }

    pub(crate) async fn create(&self, user: &User) -> Result<(), WriteError> {
        let sub = &user.profile.sub;
        let audit =
            AuditEntry::new(self.clock.now(), &Actor::Owner(sub.clone()), Action::Create, sub);
        self.writer.create(user, &audit).await.inspect(|()| self.count(None, user))
    }

    /// As [`Self::create`], but it is no error if a racing request has made the user with this link.
    pub(crate) async fn create_linked(&self, user: &User) -> Result<(), WriteError> {
        match self.create(user).await {
            Err(WriteError::Taken("providers")) => Ok(()),
            outcome => outcome,
        }
    }

    /// An anonymous user counts as a sign-up when they stop being anonymous.
    pub(crate) fn count(&self, before: Option<&User>, after: &User) {
        if before.is_none_or(User::is_anonymous) && !after.is_anonymous() {
            self.history.count(SignInMetric::SignUp);
        }
    }
}
