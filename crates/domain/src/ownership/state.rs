use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::{Invalid, Status};

/// Far more links and fields than one user changes, and few enough to load with every user.
pub(super) const MAX_ENTRIES: usize = 300;
const MAX_ENTRY_BYTES: usize = 2100;

/// Where an email or a phone came from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Provenance {
    /// By a code, or by a source or provider that says that it is verified.
    Proved,
    /// An operator typed it, or a file that says nothing of verification brought it.
    Given,
    /// Its source says that it is not verified, so it may be someone else's.
    Claimed,
}

/// What the ownership rules remember about a user. A store keeps it whole, as serde writes it.
///
/// The default is right for a user of whom nothing is remembered.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Ownership {
    /// How the email came. It stays when the email is proved later, which `email_verified` shows.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) email: Option<Provenance>,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) phone: Option<Provenance>,
    /// The owner of a claimed email has taken the account over.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) handed_over: bool,
    /// An outside issuer's tokens that name the user by `sub` are the claimant's.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) refuses_outside_tokens: bool,
    /// The user picked the username.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) chose_username: bool,
    /// A row without an id made the user, though their `user_source` says that they registered.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) created_by_import: bool,
    /// What an unblock returns to, if that is not `ACTIVE`.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) status_before_block: Option<Status>,
    /// The user has the support role.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) support: bool,
    /// How often the user has lost a role, by a block or otherwise.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) demotions: u32,
    /// The links that were removed here, by digest, each with whether a hand-over removed it.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) removed_links: BTreeMap<String, bool>,
    /// The digests of the links that were added here to an imported user.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) added_links: BTreeSet<String>,
    /// One bit for each field that an import has brought. `None` if no import has said.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) imported_fields: Option<u32>,
    /// For each field that has been changed here, a digest of what an import last brought.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) last_imported: BTreeMap<String, String>,
    /// The digests of the imported names that were given up here. No file brings one back, however old it is.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) given_up_names: BTreeSet<String>,
    /// Those of `given_up_names` that the user had only picked or claimed, and that may be someone else's.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) given_up_claims: BTreeSet<String>,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl Ownership {
    pub fn is_empty(&self) -> bool {
        is_default(self)
    }

    /// The bytes that it holds beyond its own size, roughly.
    pub fn heap_bytes(&self) -> usize {
        // A tree's first node has room for eleven entries.
        let tree = |entries: usize| if entries == 0 { 0 } else { 550 + entries * 100 };
        tree(self.given_up_names.len())
            + tree(self.given_up_claims.len())
            + tree(self.removed_links.len())
            + tree(self.added_links.len())
            + tree(self.last_imported.len())
    }

    /// Keeps the changes of both an import, from `before` to `after`, and an edit that made `self` meanwhile.
    ///
    /// `false` if a hand-over came in between: the import was then planned for the claimant.
    pub fn merge(&mut self, before: &Self, after: &Self) -> bool {
        if self.handed_over != before.handed_over {
            return false;
        }
        macro_rules! carry {
            ($($field:ident),+) => { $(if self.$field == before.$field { self.$field = after.$field; })+ };
        }
        carry!(email, phone, handed_over, refuses_outside_tokens, chose_username);
        carry!(status_before_block, imported_fields, support);
        self.demotions = self.demotions.max(after.demotions);
        merge_map(&mut self.removed_links, &before.removed_links, &after.removed_links);
        merge_map(&mut self.last_imported, &before.last_imported, &after.last_imported);
        self.added_links.extend(after.added_links.difference(&before.added_links).cloned());
        self.given_up_names
            .extend(after.given_up_names.difference(&before.given_up_names).cloned());
        self.given_up_claims
            .extend(after.given_up_claims.difference(&before.given_up_claims).cloned());
        true
    }

    /// Takes what an export says, but forgets no hand-over, removed link or demotion that came after it.
    pub(crate) fn restore(&mut self, mut exported: Self) -> Result<(), Invalid> {
        exported.validate()?;
        exported.handed_over |= self.handed_over;
        exported.refuses_outside_tokens |= self.refuses_outside_tokens;
        exported.demotions = exported.demotions.max(self.demotions);
        exported.removed_links.append(&mut self.removed_links);
        *self = exported;
        Ok(())
    }

    fn validate(&self) -> Result<(), Invalid> {
        let sizes = [
            self.given_up_names.len(),
            self.given_up_claims.len(),
            self.removed_links.len(),
            self.added_links.len(),
            self.last_imported.len(),
        ];
        let imported = self.last_imported.iter().flat_map(|(field, digest)| [field, digest]);
        let mut texts = self
            .removed_links
            .keys()
            .chain(&self.added_links)
            .chain(&self.given_up_names)
            .chain(&self.given_up_claims)
            .chain(imported);
        let is_as_exported = sizes.iter().all(|size| *size <= MAX_ENTRIES)
            && texts.all(|text| text.len() <= MAX_ENTRY_BYTES && !text.contains('\0'))
            && self.email != Some(Provenance::Proved)
            && self.status_before_block != Some(Status::Blocked);
        is_as_exported
            .then_some(())
            .ok_or_else(|| Invalid::new("ownership", "is not as an export writes it"))
    }
}

fn merge_map<V: Clone + PartialEq>(
    now: &mut BTreeMap<String, V>,
    before: &BTreeMap<String, V>,
    after: &BTreeMap<String, V>,
) {
    now.retain(|key, _| after.contains_key(key) || !before.contains_key(key));
    let changed = after.iter().filter(|(key, value)| before.get(*key) != Some(value));
    now.extend(changed.map(|(key, value)| (key.clone(), value.clone())));
}
