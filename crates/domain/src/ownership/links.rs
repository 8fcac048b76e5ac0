//! A link that was removed is remembered, whoever removed it.

use super::state::MAX_ENTRIES;
use crate::{Address, Channel, DEVICE_PROVIDER, Provider, UNION_PROVIDER, UniqueKey, User};

/// The provider under which the profile's `open_id` is remembered.
const OPEN_ID: &str = "open_id";

impl Provider {
    /// The profile's `open_id` as a link, since it finds a user as a link does.
    pub fn of_open_id(open_id: &str) -> Self {
        Self::new(OPEN_ID, open_id)
    }

    pub fn unique_key(&self) -> UniqueKey {
        UniqueKey::Provider { id: self.id.clone(), provider_user_id: self.provider_user_id.clone() }
    }
}

impl User {
    /// Whether this link was removed here, and has not been linked again.
    pub fn has_removed(&self, link: &Provider) -> bool {
        let removed = &self.ownership.removed_links;
        !removed.is_empty() && removed.contains_key(&link.unique_key().digest())
    }

    /// Whether a link that a hand-over removed may come back: its provider has verified the user's email.
    pub fn takes_back(&self, link: &Provider, verified_email: &Address) -> bool {
        self.lost_by_hand_over(link) && self.holds(verified_email)
    }

    pub(super) fn lost_by_hand_over(&self, link: &Provider) -> bool {
        self.ownership.removed_links.get(&link.unique_key().digest()) == Some(&true)
    }

    /// With a WeChat link go the union id and `open_id`, either of which would bring it back.
    pub(crate) fn complete_unlinking(&mut self, before: &[Provider]) {
        let gone = before.iter().filter(|link| !self.answers_to(&link.key()));
        for link in gone.collect::<Vec<_>>() {
            let was_open_id =
                self.profile.open_id.take_if(|id| *id == link.provider_user_id).is_some();
            if was_open_id || link.is_wechat() {
                let is_old_union =
                    |other: &Provider| other.id == UNION_PROVIDER && before.contains(other);
                self.profile.providers.retain(|other| !is_old_union(other));
            }
        }
    }

    pub(crate) fn remember_links(&mut self, before: &User) {
        let (old, new) = (before.link_digests(), self.link_digests());
        let by_hand_over = self.ownership.refuses_outside_tokens
            && before.only_claims(Channel::Mail)
            && self.profile.email_verified;
        let may_be_imported = self.may_be_imported();
        let ownership = &mut self.ownership;
        for removed in old.iter().filter(|digest| !new.contains(digest)) {
            ownership.added_links.remove(removed);
            // The store has a lasting record of each, so a block holds for those that no longer fit here.
            if ownership.removed_links.len() >= MAX_ENTRIES {
                ownership.removed_links.pop_first();
            }
            ownership.removed_links.insert(removed.clone(), by_hand_over);
        }
        for added in new.into_iter().filter(|digest| !old.contains(digest)) {
            ownership.removed_links.remove(&added);
            ownership.added_links.extend(may_be_imported.then_some(added));
        }
    }

    /// A device is left out: it names an anonymous user, and may name a new one once they sign up.
    fn link_digests(&self) -> Vec<String> {
        let open_id = self.profile.open_id.as_deref().map(Provider::of_open_id);
        let links = self.profile.providers.iter().chain(&open_id);
        let identities =
            links.filter(|link| link.id != DEVICE_PROVIDER).filter_map(UniqueKey::of_provider);
        identities.map(|key| key.digest()).collect()
    }
}
