//! Names that differ only in how an accent or a domain is encoded. A directory from before they were
//! compared in NFC and Punycode may hold such twins, and its export must still come in whole.

use std::collections::HashMap;

use userme_domain::{Profile, UniqueKey};

/// The spellings that the file has used so far, of each key that it has not always spelled in NFC.
#[derive(Default)]
pub(super) struct Spellings(HashMap<UniqueKey, Vec<String>>);

impl Spellings {
    /// Whether the profile spells `key` unlike each earlier row that has it.
    pub(super) fn is_twin(&self, key: &UniqueKey, profile: &Profile) -> bool {
        spelling(key, profile).is_some_and(|spelling| match self.0.get(key) {
            Some(used) => !used.contains(&spelling),
            None => spelling != key.value(),
        })
    }

    /// `is_held` says whether an earlier row has the key.
    pub(super) fn note(
        &mut self,
        key: &UniqueKey,
        profile: &Profile,
        is_held: impl FnOnce() -> bool,
    ) {
        let Some(spelling) = spelling(key, profile) else { return };
        if spelling != key.value() || self.0.contains_key(key) {
            let so_far = || Vec::from_iter(is_held().then(|| key.value().to_owned()));
            self.0.entry(key.clone()).or_insert_with(so_far).push(spelling);
        }
    }
}

/// As the key was before it was composed.
fn spelling(key: &UniqueKey, profile: &Profile) -> Option<String> {
    match key {
        _ if key.value().is_ascii() && !key.value().contains("xn--") => None,
        UniqueKey::Username(_) => Some(profile.username.as_ref()?.to_string()),
        UniqueKey::Email(_) => Some(profile.email.as_ref()?.as_str().to_lowercase()),
        UniqueKey::Phone(_) | UniqueKey::Provider { .. } => None,
    }
}
