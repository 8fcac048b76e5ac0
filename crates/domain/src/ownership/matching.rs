//! A name is not an identity: which user a row without an id may be about.

use super::state::Provenance;
use crate::{Address, Channel, ImportRow, UniqueKey, User, profile::SELF_REGISTERED};

impl User {
    /// Whether the user made their own account here, and did not bring it from another system.
    pub fn is_self_registered_here(&self) -> bool {
        self.profile.user_source == Some(SELF_REGISTERED) && !self.ownership.created_by_import
    }

    /// Whether this is one of the user's names, or was when they were last imported.
    pub fn goes_by(&self, name: &UniqueKey) -> bool {
        self.was_imported_as(name) || self.unique_keys().contains(name)
    }

    /// Anyone can pick any free username, so one that the user picked shows nothing about who they are.
    fn picked_username(&self) -> bool {
        self.ownership.chose_username || self.is_self_registered_here()
    }
}

impl ImportRow {
    /// Whether this row, which has no id, is about `user`, who goes by one of its names.
    pub fn is_about(&self, user: &User) -> bool {
        let stored = user.unique_keys();
        // The username comes first: a phone or email that was handed on must not hand on its account.
        let mut unmatched = self.names().take_while(|name| !user.goes_by(name));
        if unmatched.any(|name| stored.iter().any(|own| own.field() == name.field())) {
            return false;
        }
        let identifies = |name: UniqueKey| match &name {
            _ if user.was_imported_as(&name) => true,
            _ if !stored.contains(&name) => false,
            UniqueKey::Username(_) => !user.picked_username(),
            UniqueKey::Email(_) => self.agrees_on_email(user),
            _ => (self.phone_verified == Some(false)) == user.only_claims(Channel::Sms),
        };
        !self.claims_anothers_email(user) && self.names().any(identifies)
    }

    /// A row that gives an email is about its owner, and one that only claims it may be about a stranger.
    fn agrees_on_email(&self, user: &User) -> bool {
        if self.patch.email_verified == Some(false) || !user.only_claims(Channel::Mail) {
            return true;
        }
        // Nothing was noted of an email from before migration 0018. A claimant's came with a source's link.
        user.ownership.email.is_none()
            && !user.is_self_registered_here()
            && user.profile.providers.is_empty()
    }

    /// Whether the row only claims an email that the user was given, or has proved, without such a claim.
    pub(crate) fn claims_anothers_email(&self, user: &User) -> bool {
        self.patch.email_verified == Some(false)
            && self.has_email_of(user)
            && !user.only_claims(Channel::Mail)
            && user.ownership.email != Some(Provenance::Claimed)
    }

    pub(crate) fn has_email_of(&self, user: &User) -> bool {
        self.patch.email.value().is_some_and(|email| user.holds(&Address::Email(email.clone())))
    }
}
