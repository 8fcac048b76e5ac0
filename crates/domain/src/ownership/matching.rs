//! A name is not an identity: which user a row without an id may be about.

use super::state::Provenance;
use crate::{Address, Channel, ImportRow, Provider, UniqueKey, User, profile::SELF_REGISTERED};

impl User {
    /// Whether the user made their own account, here or at their source.
    pub fn is_self_registered(&self) -> bool {
        self.profile.user_source == Some(SELF_REGISTERED) && !self.ownership.created_by_import
    }

    /// Whether this is one of the user's names, or was when they were last imported.
    pub fn goes_by(&self, name: &UniqueKey) -> bool {
        self.was_imported_as(name) || self.unique_keys().contains(name)
    }

    /// Anyone can pick any free username, so one that the user picked shows nothing about who they are.
    fn picked_username(&self) -> bool {
        self.ownership.chose_username || self.is_self_registered()
    }

    /// Whether this name of the user's is only picked or claimed.
    pub(super) fn may_be_anothers(&self, name: &UniqueKey) -> bool {
        match name {
            UniqueKey::Username(_) => self.picked_username(),
            UniqueKey::Email(_) => {
                // Nothing was noted of an email from before migration 0018. A claimant's came with a source's link.
                let is_from_a_list = self.ownership.email.is_none()
                    && !self.is_self_registered()
                    && self.profile.providers.is_empty();
                self.only_claims(Channel::Mail) && !is_from_a_list
            }
            _ => self.only_claims(Channel::Sms),
        }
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
            _ if !stored.contains(&name) => self.has_former_name_of(user, &name),
            UniqueKey::Phone(_) => self.only_claims(&name) == user.may_be_anothers(&name),
            _ => self.only_claims(&name) || !user.may_be_anothers(&name),
        };
        !self.claims_anothers_email(user) && self.names().any(identifies)
    }

    /// Whether the row's `name` finds the user, who has given it up. It shows no more than it did while they had it.
    pub fn has_former_name_of(&self, user: &User, name: &UniqueKey) -> bool {
        user.was_imported_as(name)
            && (self.only_claims(name) || !user.ownership.given_up_claims.contains(&name.digest()))
    }

    /// A row that gives an address is about its owner, and one that only claims it may be about a stranger.
    fn only_claims(&self, name: &UniqueKey) -> bool {
        match name {
            UniqueKey::Email(_) => self.patch.email_verified == Some(false),
            UniqueKey::Phone(_) => self.phone_verified == Some(false),
            _ => false,
        }
    }

    /// Whether all that ties the row to the user is a link that was removed, perhaps as someone else's.
    pub(crate) fn was_unlinked_from(&self, user: &User) -> bool {
        let is_unlinked =
            |link: &Provider| !user.answers_to(&link.key()) && !user.lost_by_hand_over(link);
        self.sub.as_ref().is_some_and(|sub| *sub != user.profile.sub)
            && self.token_identities.first().is_some_and(is_unlinked)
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
