use serde::{Deserialize, Serialize};
use userme_domain::{
    PASSKEY, PasswordHash, Provider, SecurityStamp, Session, Sub, Timestamp, User,
};

use super::deferred::{AddressChange, Deferred};
use crate::session::BrowserSession;

/// What a sign-in method hands to the [`Authenticator`](super::Authenticator): a user, and how they proved it.
pub struct Authenticated {
    pub(super) user: User,
    pub(super) credential: Credential,
    /// The hash that a password has matched, and the one to store in its place.
    pub(super) password: Option<(PasswordHash, PasswordHash)>,
    /// Only for a user with a second factor, who is always challenged.
    pub(super) deferred: Option<Deferred>,
}

/// What a sign-in rests on. It must still hold at the moment that the session starts.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Credential {
    pub(super) sub: Sub,
    pub(super) method: String,
    pub(super) second_factor: Option<String>,
    stamp: SecurityStamp,
    /// The provider and the id there, for a sign-in by a link.
    link: Option<(String, String)>,
    /// The id of a browser session and when its user signed in, for entry to an app.
    browser: Option<(String, Timestamp)>,
}

impl Authenticated {
    /// `method` is what the sign-in policy, the session and the history call this sign-in method.
    ///
    /// It stops counting if the user's password, email or phone changes, or they are signed out everywhere.
    pub fn new(user: User, method: impl Into<String>) -> Self {
        let credential = Credential {
            sub: user.profile.sub.clone(),
            method: method.into(),
            second_factor: None,
            stamp: user.security_stamp(),
            link: None,
            browser: None,
        };
        Self { user, credential, password: None, deferred: None }
    }

    /// For a user with a second factor who has shown a code. `change` waits for that factor.
    pub(crate) fn deferring(user: User, change: AddressChange) -> Self {
        let authenticated = Self::new(user, change.address.channel().noun());
        Self { deferred: Some(Deferred::Address(change)), ..authenticated }
    }

    /// A passkey verifies its user, so it is both factors.
    pub(super) fn by_passkey(user: User) -> Self {
        let mut authenticated = Self::new(user, PASSKEY);
        authenticated.credential.second_factor = Some(PASSKEY.into());
        authenticated
    }

    /// For a user who was found by this link. It also stops counting if the link is removed.
    pub fn by_link(user: User, link: &Provider, method: impl Into<String>) -> Self {
        let mut authenticated = Self::new(user, method);
        authenticated.credential.link = Some((link.id.clone(), link.provider_user_id.clone()));
        authenticated
    }

    /// It has the session's method and time, and also stops counting if the session ends.
    pub(crate) fn by_browser_session(session: &BrowserSession) -> Self {
        let authentication = &session.authentication;
        let mut authenticated =
            Self::new(User::clone(&session.caller.user), &authentication.method);
        authenticated.credential.second_factor.clone_from(&authentication.second_factor);
        authenticated.credential.browser = Some((session.id.clone(), authentication.at));
        authenticated
    }

    pub(super) fn browser_session(&self) -> Option<&Session> {
        let (id, _) = self.credential.browser.as_ref()?;
        self.user.sessions.iter().find(|session| session.id == *id)
    }

    pub(super) fn holds(&self) -> bool {
        self.credential.holds_for(&self.user)
            && self
                .password
                .as_ref()
                .is_none_or(|(matched, _)| self.user.password_hash.as_ref() == Some(matched))
    }
}

impl Credential {
    /// When the user proved who they are, if that was in an earlier sign-in.
    pub(super) fn proved_at(&self) -> Option<Timestamp> {
        self.browser.as_ref().map(|(_, time)| *time)
    }

    /// For a change to the user that this sign-in has made itself.
    pub(super) fn follow(&mut self, user: &User) {
        self.stamp = user.security_stamp();
    }

    pub(super) fn holds_for(&self, user: &User) -> bool {
        user.security_stamp() == self.stamp
            && self.browser.as_ref().is_none_or(|(id, _)| user.has_session(id))
            && self
                .link
                .as_ref()
                .is_none_or(|(id, theirs)| user.answers_to(&Provider::new(id, theirs).key()))
    }
}
