//! An address is proved, given or claimed, and that decides what a code to it opens.

use super::state::Provenance::{self, Claimed, Given, Proved};
use crate::{
    Address, Channel, Email, Timestamp, User,
    profile::{CREATED_BY_OPERATOR, FROM_WECOM},
};

/// The sources that can hold an unverified phone. Imports before migration 0018 did not note which were.
const SOURCES_OF_UNVERIFIED_PHONES: [&str; 4] = ["auth0", "clerk", "cognito", "supabase"];

impl User {
    /// `None` if the user has no address of this kind.
    pub fn provenance(&self, channel: Channel) -> Option<Provenance> {
        match channel {
            Channel::Mail if self.profile.email.is_none() => None,
            Channel::Mail if !self.has_unproved_email() => Some(Proved),
            Channel::Mail => Some(self.ownership.email.unwrap_or_else(|| self.inferred(channel))),
            Channel::Sms if self.profile.phone_number.is_none() => None,
            Channel::Sms => Some(self.ownership.phone.unwrap_or_else(|| self.inferred(channel))),
        }
    }

    /// Whether the user's address of this kind may be someone else's.
    pub fn only_claims(&self, channel: Channel) -> bool {
        self.provenance(channel) == Some(Claimed)
    }

    /// Whether a code to the user's address of this kind leads to this account. A claimed phone opens nothing.
    pub fn is_opened_by(&self, channel: Channel) -> bool {
        channel == Channel::Mail || !self.only_claims(channel)
    }

    /// Says where the user's present address of this kind came from.
    pub fn set_provenance(&mut self, channel: Channel, provenance: Provenance) {
        // What can be inferred is not stored, which keeps most users' rows small.
        let stored = (provenance != Given || self.inferred(channel) != Given).then_some(provenance);
        match channel {
            Channel::Mail => {
                self.profile.email_verified = provenance == Proved;
                self.ownership.email = stored.filter(|_| provenance != Proved);
            }
            Channel::Sms => self.ownership.phone = stored,
        }
    }

    /// Gives the user an address that they have proved, in the place of their earlier one.
    pub fn take_address(&mut self, address: &Address) {
        let channel = address.channel();
        let is_new = !self.holds(address);
        if is_new {
            // CloudBase repeats the address in a link of the channel's name.
            self.profile.providers.retain(|link| link.id != channel.noun());
            match address.clone() {
                Address::Email(email) => self.profile.email = Some(email),
                Address::Phone(phone) => self.profile.phone_number = Some(phone),
            }
        }
        match channel {
            Channel::Mail if !is_new => self.profile.email_verified = true,
            _ => self.set_provenance(channel, Proved),
        }
    }

    /// Someone who is not signed in has proved the user's address.
    ///
    /// If that is a claimed email, the account may be a stranger's trap, so all that the claimant could hold ends.
    pub fn hand_to_owner_of(&mut self, address: &Address, now: Timestamp) {
        if address.channel() == Channel::Mail && self.only_claims(Channel::Mail) {
            self.ownership.handed_over = true;
            self.ownership.refuses_outside_tokens = true;
            self.password_hash = None;
            self.profile.has_password = false;
            self.profile.phone_number = None;
            self.profile.open_id = None;
            self.profile.providers.clear();
            self.factors.clear();
            self.sign_out(now, |_| false);
        }
        self.take_address(address);
    }

    /// Whether the owner of a claimed email has taken the account over.
    pub fn was_handed_over(&self) -> bool {
        self.ownership.handed_over
    }

    /// Takes a claimed phone from the user, for whoever has proved the number.
    pub fn release_claimed_phone(&mut self, phone: &Address) {
        if self.holds(phone) && !self.is_opened_by(phone.channel()) {
            self.profile.phone_number = None;
        }
    }

    /// CloudBase shows a proved email by a link, and not by the flag.
    pub fn has_unproved_email(&self) -> bool {
        let is_own = |id: &str| self.holds(&Address::Email(Email::from_stored(id.to_owned())));
        let mut links = self.profile.providers.iter();
        self.profile.email.is_some()
            && !self.profile.email_verified
            && !links.any(|link| link.id == Channel::Mail.noun() && is_own(&link.provider_user_id))
    }

    /// An operator has edited the user, who was `before`. What they typed is given, unless they said otherwise.
    pub fn note_operators_addresses(&mut self, before: &User, email_verified: Option<bool>) {
        let is_new = |channel| self.address(channel).is_some_and(|address| !before.holds(&address));
        let (is_new_email, is_new_phone) = (is_new(Channel::Mail), is_new(Channel::Sms));
        match email_verified {
            Some(true) if is_new_email => self.set_provenance(Channel::Mail, Proved),
            Some(false) if is_new_email => self.set_provenance(Channel::Mail, Claimed),
            None if is_new_email => self.set_provenance(Channel::Mail, Given),
            Some(false) if before.profile.email_verified => {
                self.set_provenance(Channel::Mail, Given)
            }
            _ => {}
        }
        if is_new_phone {
            self.set_provenance(Channel::Sms, Given);
        }
    }

    /// For an address whose provenance is not stored. Where it cannot be told, it counts as claimed.
    pub(super) fn inferred(&self, channel: Channel) -> Provenance {
        let profile = &self.profile;
        let is_given = match channel {
            Channel::Mail => {
                matches!(profile.user_source, Some(CREATED_BY_OPERATOR | FROM_WECOM))
                    && self.imported_hash.is_none()
            }
            Channel::Sms => {
                let is_only_credential = profile.email.is_none() && self.password_hash.is_none();
                let mut links = profile.providers.iter();
                is_only_credential
                    || self.has_legacy_choice(channel)
                    || !links.any(|link| SOURCES_OF_UNVERIFIED_PHONES.contains(&link.id.as_str()))
            }
        };
        if is_given { Given } else { Claimed }
    }

    /// Before migration 0018, a link with this key marked an address that the user had replaced themselves.
    pub(crate) fn has_legacy_choice(&self, channel: Channel) -> bool {
        let mut links = self.profile.providers.iter();
        links.any(|link| link.id == channel.noun() && link.meta.get("changed_by").is_some())
    }
}
