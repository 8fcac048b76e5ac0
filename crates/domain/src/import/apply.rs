use super::{addresses::Verification, row::ImportRow};
use crate::{
    DEVICE_PROVIDER, Edit, Invalid, Profile, ProfilePatch, Provider, Region, Status, Sub,
    Timestamp, User,
};

/// A user as a row leaves them.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Imported {
    pub user: User,
    /// The row would have undone something that was done here, and that part of it was left out.
    pub kept_local_change: bool,
}

impl ImportRow {
    /// The new user whom the row makes.
    pub fn create(self, sub: Sub, now: Timestamp, region: Region) -> Result<Imported, Invalid> {
        let needs_its_names = self.sub.is_none();
        let mut imported = self.applied(&User::new(Profile::new(sub)), true, now, region)?;
        let user = &mut imported.user;
        user.ownership.created_by_import |= needs_its_names && user.is_self_registered();
        Ok(imported)
    }

    /// What the row makes of a user who is here already.
    pub fn update(
        self,
        before: &User,
        now: Timestamp,
        region: Region,
    ) -> Result<Imported, Invalid> {
        self.applied(before, false, now, region)
    }

    fn applied(
        mut self,
        before: &User,
        is_new: bool,
        now: Timestamp,
        region: Region,
    ) -> Result<Imported, Invalid> {
        let mut user = before.clone();
        let as_given = self.applies_as_given();
        let mut kept_local_change = false;
        if self.was_unlinked_from(before) {
            self.keep_only_block();
            kept_local_change = true;
        }
        if self.deleted {
            self.only_block();
        }
        self.spare_signed_up_user(before);
        let mut verification = Verification::of(&self);
        if !as_given {
            if !is_new {
                user.assume_earlier_import();
            }
            kept_local_change |= self.withhold_claimants_credentials(&mut user);
            kept_local_change |= user.keep_local_changes(&mut self.patch, self.source);
            kept_local_change |= self.leave_out_removed_links(&user);
            verification.forget_what_was_left_out(&self.patch);
            self.keep_later_times(before);
        }
        self.apply_password(&mut user, now);
        self.apply_factors(&mut user, is_new)?;
        self.apply_status(&mut user);
        self.apply_links(&mut user);
        if let Some(time) = self.signed_out_at {
            user.end_tokens_through(time);
        }
        let updated_at = std::mem::take(&mut self.patch.updated_at);
        let gives_username = self.patch.username.value().cloned();
        self.patch.apply(&mut user.profile)?;
        verification.apply(&mut user, before);
        if as_given && !is_new && !verification.is_exported {
            user.complete_unlinking(&before.profile.providers);
        }
        if !is_new {
            user.settle_change(before, region);
            user.profile.username = gives_username.or(user.profile.username.take());
        }
        user.settle_anonymity();
        match self.ownership {
            Some(exported) if is_new => user.ownership.restore(exported)?,
            Some(exported) if as_given => {
                user.ownership.restore(exported)?;
                user.remember_links(before);
            }
            _ if as_given && !is_new => user.remember_operators_row(before),
            _ => {}
        }
        // A file's date must not undo that of a later edit, unless the file changes something.
        let is_news = as_given
            || user.profile != before.profile
            || updated_at.value() > before.profile.updated_at.as_ref();
        match updated_at {
            Edit::Set(time) if is_news => user.profile.updated_at = Some(time),
            Edit::Clear if is_news => user.profile.updated_at = None,
            _ => {}
        }
        Ok(Imported { user, kept_local_change })
    }

    fn only_block(&mut self) {
        self.patch = ProfilePatch { status: Some(Status::Blocked), ..Default::default() };
        self.password_hash = None;
        self.factors = None;
        self.withholds_password = false;
    }

    /// An export from their anonymous days must not reopen the account to that device.
    fn spare_signed_up_user(&mut self, user: &User) {
        let has_device =
            |links: &Vec<Provider>| links.iter().any(|link| link.id == DEVICE_PROVIDER);
        if user.has_credentials() && self.patch.providers.as_ref().is_some_and(has_device) {
            self.patch.providers = None;
            self.patch.name = Edit::Keep;
        }
    }

    /// The source of a claimed email speaks for the claimant, so it sets nothing that signs in once
    /// the email's owner has the account. Its link alone comes back, when it has verified that email.
    fn withhold_claimants_credentials(&mut self, user: &mut User) -> bool {
        let is_owners = user.ownership.handed_over
            || (user.profile.email_verified && self.claims_anothers_email(user));
        if !is_owners {
            return false;
        }
        if self.patch.email_verified == Some(true) && self.has_email_of(user) && self.sub.is_some()
        {
            user.ownership.refuses_outside_tokens = false;
            for link in &self.token_identities {
                let digest = link.unique_key().digest();
                user.ownership
                    .removed_links
                    .retain(|removed, by_hand_over| !(*by_hand_over && *removed == digest));
            }
        } else {
            self.token_identities.clear();
        }
        let patch = &mut self.patch;
        (patch.email, patch.email_verified) = (Edit::Keep, None);
        (patch.phone_number, patch.open_id) = (Edit::Keep, Edit::Keep);
        (patch.has_password, patch.password_updated_at) = (None, Edit::Keep);
        (self.password_hash, self.withholds_password) = (None, false);
        patch.providers = None;
        self.linked.clear();
        self.factors = None;
        true
    }

    fn keep_later_times(&mut self, user: &User) {
        if self.patch.last_login.value() < user.profile.last_login.as_ref() {
            self.patch.last_login = Edit::Keep;
        }
    }

    fn apply_status(&mut self, user: &mut User) {
        let Some(status) = self.patch.status.take() else { return };
        let is_anothers_block = user.profile.status == Status::Blocked
            && self.source.is_some_and(|source| user.blocked_by.as_deref() != Some(source));
        if !is_anothers_block {
            user.set_status(status);
            if status == Status::Blocked {
                user.blocked_by = self.source.map(str::to_owned).or(self.blocked_by.take());
            }
        } else if status != Status::Blocked {
            user.note_unapplied_status(status);
        }
    }
}
