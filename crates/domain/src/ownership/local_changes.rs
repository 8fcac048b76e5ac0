//! An import brings what changed at its source, and undoes nothing that was done here.
//!
//! It is a three-way merge. While a field is as an import left it, its value is the common ancestor, so
//! nothing more is stored. Once it is changed here, `last_imported` keeps a digest of the imported value.

use super::state::MAX_ENTRIES;
use crate::{
    Channel, Edit, Email, Profile, ProfilePatch, Status, UniqueKey, User, Username,
    profile::{CREATED_BY_OPERATOR, SELF_REGISTERED},
    text::short_digest,
};

/// A field that both an import and an edit can set.
struct Field {
    name: &'static str,
    /// Its value, in the form in which two values are the same.
    value: fn(&Profile) -> String,
    is_in: fn(&ProfilePatch) -> bool,
    remove_from: fn(&mut ProfilePatch),
}

impl Field {
    /// A block is known by its source, so that lifting one disarms no other.
    fn value_in(&self, profile: &Profile, blocked_by: Option<&str>) -> String {
        match blocked_by {
            Some(source) if self.name == "status" && profile.status == Status::Blocked => {
                format!("blocked by {source}")
            }
            _ => (self.value)(profile),
        }
    }
}

macro_rules! field {
    ($name:ident) => {
        field!($name, |profile| profile.$name.as_ref().map(ToString::to_string).unwrap_or_default())
    };
    ($name:ident, $value:expr) => {
        Field {
            name: stringify!($name),
            value: $value,
            is_in: |patch| is_set(&patch.$name),
            remove_from: |patch| patch.$name = Default::default(),
        }
    };
}

/// A field's place here is its bit in the stored `imported_fields`, so add a new one at the end.
const FIELDS: [Field; 20] = [
    field!(username, |profile| profile
        .username
        .as_ref()
        .map(Username::composed)
        .unwrap_or_default()),
    field!(email, |profile| profile.email.as_ref().map(Email::folded).unwrap_or_default()),
    field!(phone_number),
    field!(email_verified, |profile| profile.email_verified.to_string()),
    field!(status, |profile| profile.status.to_string()),
    field!(groups, groups),
    field!(user_id, |profile| profile.user_id.clone()),
    field!(name),
    field!(picture),
    field!(gender),
    field!(user_desc),
    field!(internal_user_type),
    field!(user_type),
    field!(user_source),
    field!(open_id),
    field!(corp_id),
    field!(parent_user_id),
    field!(main_dep),
    field!(sort),
    field!(created_at),
];
const EMAIL_VERIFIED_BIT: u32 = 1 << 3;
const STATUS_BIT: u32 = 1 << 4;
const META_BIT: u32 = 1 << 31;
const NAMES: [&str; 3] = ["username", "email", "phone_number"];

fn is_set<T: Default + PartialEq>(change: &T) -> bool {
    *change != T::default()
}

fn groups(profile: &Profile) -> String {
    let mut ids: Vec<&str> = profile.groups.iter().map(|group| group.id.as_str()).collect();
    ids.sort_unstable();
    short_digest(&ids)
}

/// For a name, it equals [`UniqueKey::digest`].
fn digest(field: &str, value: &str) -> String {
    short_digest(&[field, value])
}

fn meta_field(key: &str) -> String {
    format!("meta.{key}")
}

impl User {
    /// Whether a file from elsewhere is known to have set any of their fields but the status.
    pub fn has_been_imported(&self) -> bool {
        self.ownership.imported_fields.is_some_and(|fields| fields & !STATUS_BIT != 0)
    }

    /// Imports before migration 0018 noted nothing, and a file of a few columns does not tell what they brought.
    pub(crate) fn assume_earlier_import(&mut self) {
        if self.ownership.imported_fields.is_none() && self.may_be_imported() {
            let all = ((1 << FIELDS.len()) - 1) | META_BIT;
            self.ownership.imported_fields = Some(all & !(EMAIL_VERIFIED_BIT | STATUS_BIT));
        }
    }

    /// `false` only for a user who is known never to have been imported.
    pub(crate) fn may_be_imported(&self) -> bool {
        self.has_been_imported()
            || self.imported_hash.is_some()
            || !matches!(self.profile.user_source, Some(CREATED_BY_OPERATOR | SELF_REGISTERED))
    }

    /// Whether an import gave the user this name, which has since been changed here.
    pub fn was_imported_as(&self, name: &UniqueKey) -> bool {
        let given_up = &self.ownership.given_up_names;
        !given_up.is_empty() && given_up.contains(&name.digest()) && self.may_be_imported()
    }

    /// The digests of the links and the imported names that the user has given up, which a store indexes.
    pub fn former_keys(&self) -> impl Iterator<Item = &String> {
        let names = self.ownership.given_up_names.iter().filter(|_| self.may_be_imported());
        self.ownership.removed_links.keys().chain(names)
    }

    /// The digests of the names under which a file without ids would bring the user back after a deletion.
    pub fn importable_names(&self) -> Vec<String> {
        let is_imported = |name: &UniqueKey| {
            NAMES.contains(&name.field())
                && !self.ownership.last_imported.contains_key(name.field())
        };
        let names = self.unique_keys().into_iter().filter(|_| self.may_be_imported());
        names.filter(is_imported).map(|name| name.digest()).collect()
    }

    /// Notes what an import had brought to each field that an edit here has just changed.
    pub(super) fn remember_imported_values(&mut self, before: &User) {
        self.remember_given_up_names(before);
        for (field, bit) in FIELDS.iter().zip(0..) {
            let [old, new] = [before, &*self]
                .map(|user| field.value_in(&user.profile, user.blocked_by.as_deref()));
            if old != new {
                self.note_change(field.name, &old, &new, before.has_imported(field.name, 1 << bit));
            }
        }
        let keys = before.profile.meta.iter().chain(self.profile.meta.iter());
        for key in keys.map(|(key, _)| key.clone()).collect::<Vec<_>>() {
            let [old, new] = [before, &*self]
                .map(|user| user.profile.meta.get(&key).cloned().unwrap_or_default());
            if old != new {
                self.note_change(
                    &meta_field(&key),
                    &old,
                    &new,
                    before.has_imported("meta", META_BIT),
                );
            }
        }
    }

    fn remember_given_up_names(&mut self, before: &User) {
        let (old, new) = (before.unique_keys(), self.unique_keys());
        let ownership = &mut self.ownership;
        for name in new.iter().filter(|name| !old.contains(name)) {
            ownership.given_up_names.remove(&name.digest());
            ownership.given_up_claims.remove(&name.digest());
        }
        for name in old.iter().filter(|name| !new.contains(name)) {
            let mut fields = FIELDS.iter().zip(0..);
            let is_imported = before.may_be_imported()
                && !ownership.last_imported.contains_key(name.field())
                && fields.any(|(field, bit)| {
                    field.name == name.field() && before.has_imported(field.name, 1 << bit)
                });
            if is_imported && ownership.given_up_names.len() < MAX_ENTRIES {
                ownership.given_up_names.insert(name.digest());
                ownership
                    .given_up_claims
                    .extend(before.may_be_anothers(name).then(|| name.digest()));
            }
        }
    }

    /// Takes out of an import's patch whatever the last import said too, if it has been changed here since.
    ///
    /// It returns whether there was any such field.
    pub(crate) fn keep_local_changes(
        &mut self,
        patch: &mut ProfilePatch,
        source: Option<&str>,
    ) -> bool {
        let bits = FIELDS
            .iter()
            .zip(0..)
            .filter(|(field, _)| (field.is_in)(patch))
            .map(|(_, bit)| 1 << bit);
        let brought = bits.chain((!patch.meta.is_empty()).then_some(META_BIT)).sum::<u32>();
        *self.ownership.imported_fields.get_or_insert_default() |= brought;
        let mut kept = self.keep_legacy_choices(patch);
        let last_imported = &mut self.ownership.last_imported;
        let given_up = &self.ownership.given_up_names;
        if last_imported.is_empty() && given_up.is_empty() {
            return kept;
        }
        let mut theirs = self.profile.clone();
        if patch.clone().apply(&mut theirs).is_err() {
            return kept;
        }
        if theirs.email.as_ref().map(Email::folded)
            != self.profile.email.as_ref().map(Email::folded)
        {
            // What the file says of another email's verification is news, whatever it said before.
            last_imported.remove("email_verified");
        }
        let mut is_unchanged_at_source = |field: &str, value: &str| {
            let theirs = digest(field, value);
            let is_unchanged =
                last_imported.get(field) == Some(&theirs) || given_up.contains(&theirs);
            if !is_unchanged {
                last_imported.remove(field);
            }
            kept |= is_unchanged;
            is_unchanged
        };
        for field in &FIELDS {
            if (field.is_in)(patch)
                && is_unchanged_at_source(field.name, &field.value_in(&theirs, source))
            {
                (field.remove_from)(patch);
                // What the file says of its email's verification is not about the email that stays.
                if field.name == "email" {
                    patch.email_verified = None;
                }
            }
        }
        patch.meta.retain(|(key, value)| {
            !is_unchanged_at_source(&meta_field(key), value.as_deref().unwrap_or_default())
        });
        kept
    }

    /// An import has brought this status, but a block that was made here stands. It applies once that is lifted.
    pub(crate) fn note_unapplied_status(&mut self, status: Status) {
        self.ownership.status_before_block =
            Some(status).filter(|status| *status != Status::Active);
        self.ownership.last_imported.insert("status".into(), digest("status", status.as_str()));
    }

    /// What these replaced was not kept, so no import replaces them.
    fn keep_legacy_choices(&self, patch: &mut ProfilePatch) -> bool {
        let mut kept = false;
        if self.has_legacy_choice(Channel::Mail) {
            kept |= std::mem::take(&mut patch.email) != Edit::Keep;
            patch.email_verified = None;
        }
        if self.has_legacy_choice(Channel::Sms) {
            kept |= std::mem::take(&mut patch.phone_number) != Edit::Keep;
        }
        kept
    }

    fn has_imported(&self, field: &str, bit: u32) -> bool {
        match (self.ownership.imported_fields, field) {
            // An address that was given up must not come back, even where its origin is unknown.
            (_, "email") if self.profile.email.is_some() => true,
            (_, "phone_number") if self.profile.phone_number.is_some() => true,
            // Taken for an import's, a block that was made here would hide a later one at the source.
            (_, "status") if self.profile.status == Status::Blocked => self.blocked_by.is_some(),
            (Some(fields), _) => fields & bit != 0,
            (None, "status" | "email_verified") => false,
            (None, _) => self.may_be_imported(),
        }
    }

    fn note_change(&mut self, field: &str, old: &str, new: &str, is_imported: bool) {
        let last_imported = &mut self.ownership.last_imported;
        match last_imported.get(field) {
            Some(last) if *last == digest(field, new) => drop(last_imported.remove(field)),
            None if is_imported && last_imported.len() < MAX_ENTRIES => {
                last_imported.insert(field.to_owned(), digest(field, old));
            }
            _ => {}
        }
    }
}
