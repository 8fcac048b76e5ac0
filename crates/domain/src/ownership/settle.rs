//! What follows from a change to a user, on whichever path it was made.

use super::state::Provenance;
use crate::{BROWSER_CLIENT, Channel, Region, Status, UniqueKey, User};

impl User {
    /// Completes an edit that was made here, which turned `before` into this user.
    pub fn settle_edit(&mut self, before: &User, region: Region, by_owner: bool) {
        self.complete_unlinking(&before.profile.providers);
        self.settle_change(before, region);
        if by_owner && self.profile.username != before.profile.username {
            let is_their_own_again = |name: UniqueKey| {
                before.was_imported_as(&name)
                    && !before.ownership.given_up_claims.contains(&name.digest())
            };
            let name =
                self.profile.username.as_ref().map(|name| UniqueKey::Username(name.composed()));
            self.ownership.chose_username = name.is_some_and(|name| !is_their_own_again(name));
        }
        self.remember_links(before);
        self.remember_imported_values(before);
    }

    /// A row that applies as given counts as an edit here, which another source's file then leaves alone.
    pub(crate) fn remember_operators_row(&mut self, before: &User) {
        self.remember_links(before);
        if self.ownership.imported_fields.is_some() {
            self.remember_imported_values(before);
        }
    }

    /// What holds for an import as well as for an edit.
    pub(crate) fn settle_change(&mut self, before: &User, region: Region) {
        self.settle_anonymity();
        self.profile.has_password |= self.password_hash.is_some();
        self.drop_username_of_old_address(before, region);
        if self.profile.username != before.profile.username {
            self.ownership.chose_username = false;
        }
        self.settle_provenance(before);
        match (before.profile.status, self.profile.status) {
            (Status::Blocked, Status::Blocked) => {}
            (earlier, Status::Blocked) => {
                self.ownership.status_before_block =
                    Some(earlier).filter(|status| *status != Status::Active)
            }
            _ => self.ownership.status_before_block = None,
        }
        if [before.profile.status, self.profile.status].contains(&Status::Blocked) {
            // Unblocking revives an app's tokens, but a browser has to sign in again.
            self.sessions.retain(|session| session.client_id != BROWSER_CLIENT);
        }
        if before.active_role().is_some_and(|role| {
            self.active_role() != Some(role) && !self.profile.is_active_administrator()
        }) {
            self.ownership.demotions = self.ownership.demotions.wrapping_add(1);
        }
    }

    /// Lifts a block. It approves no one: a user who was pending is pending again.
    pub fn unblock(&mut self) {
        if self.profile.status == Status::Blocked {
            self.set_status(self.ownership.status_before_block.unwrap_or(Status::Active));
        }
    }

    /// A username that repeats a replaced email or phone would let that address go on signing in.
    fn drop_username_of_old_address(&mut self, before: &User, region: Region) {
        let is_replaced = |channel| {
            let new = self.address(channel)?;
            before.address(channel).filter(|old| old.key() != new.key())
        };
        let replaced: Vec<_> = Channel::ALL.into_iter().filter_map(is_replaced).collect();
        if replaced.is_empty() || self.profile.username != before.profile.username {
            return;
        }
        let is_old_address = |name: UniqueKey| replaced.iter().any(|old| old.key() == name.value());
        self.profile.username.take_if(|name| name.lookalike(region).is_some_and(is_old_address));
    }

    /// An address that stays keeps its provenance, even if what that was inferred from has changed.
    fn settle_provenance(&mut self, before: &User) {
        for channel in Channel::ALL {
            let is_kept = self.address(channel).map(|address| before.holds(&address));
            let was_inferred =
                Some(before.inferred(channel)).filter(|old| *old != self.inferred(channel));
            let stored: &mut Option<Provenance> = match channel {
                Channel::Mail => &mut self.ownership.email,
                Channel::Sms => &mut self.ownership.phone,
            };
            match is_kept {
                None => *stored = None,
                Some(true) => *stored = stored.or(was_inferred),
                Some(false) => {}
            }
        }
    }
}
