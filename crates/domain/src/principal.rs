use std::{fmt::Write, iter::from_fn};

use crate::Profile;

/// What a proxy is told of a user: their id, email and groups.
///
/// A cache holds this for every active user, so its texts share one allocation.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Principal {
    /// Each text as `LENGTH:TEXT`, since a group's id may hold any character.
    texts: Box<str>,
}

impl From<&Profile> for Principal {
    fn from(profile: &Profile) -> Self {
        let email = profile.email.as_ref().map_or("", |email| email.as_str());
        let groups = profile.groups.iter().map(|group| group.id.as_str());
        let mut texts = String::with_capacity(128);
        for text in [profile.sub.as_str(), email].into_iter().chain(groups) {
            // Writing to a `String` cannot fail.
            let _ = write!(texts, "{}:{text}", text.len());
        }
        Self { texts: texts.as_str().into() }
    }
}

impl Principal {
    pub fn sub(&self) -> &str {
        self.texts().next().unwrap_or_default()
    }

    /// Empty if the user has none.
    pub fn email(&self) -> &str {
        self.texts().nth(1).unwrap_or_default()
    }

    pub fn groups(&self) -> impl Iterator<Item = &str> {
        self.texts().skip(2)
    }

    pub fn is_in_group(&self, id: &str) -> bool {
        self.groups().any(|group| group == id)
    }

    /// The bytes that it holds beyond its own size.
    pub fn heap_bytes(&self) -> usize {
        self.texts.len()
    }

    fn texts(&self) -> impl Iterator<Item = &str> {
        let mut rest = &*self.texts;
        from_fn(move || {
            let colon = rest.bytes().position(|byte| byte == b':')?;
            let (text, after) = rest[colon + 1..].split_at_checked(rest[..colon].parse().ok()?)?;
            rest = after;
            Some(text)
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*, test_runner::RngSeed};

    use super::*;
    use crate::{Group, Sub};

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn every_text_comes_back_whole(sub in "[0-9:张]{1,12}", groups in vec("[0-9:,组\\x00]{0,12}", 0..4)) {
            let mut profile = Profile::new(Sub::from_stored(sub.clone()));
            profile.groups = groups.iter().map(|id| Group::new(id.as_str())).collect();
            let principal = Principal::from(&profile);
            prop_assert_eq!((principal.sub(), principal.email()), (sub.as_str(), ""));
            prop_assert_eq!(principal.groups().collect::<Vec<_>>(), groups);
        }
    }
}
