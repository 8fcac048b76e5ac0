use std::fmt;

use crate::{Invalid, ProfilePatch, Provider, Sub, Timestamp, UniqueKey, User};

/// Where in a file a user stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Location {
    pub line: u64,
    /// Its place in a JSON list, where one line may hold every user.
    pub item: Option<u64>,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}", self.line)?;
        self.item.map_or(Ok(()), |item| write!(f, " (user {item})"))
    }
}

/// What a file says about one user.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ImportRow {
    /// Without one, the user is matched by username, email or phone, or gets a new id.
    pub sub: Option<Sub>,
    pub patch: ProfilePatch,
    /// Linked besides the providers that the user already has.
    pub linked: Vec<Provider>,
    pub signed_out_at: Option<Timestamp>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum RowContent {
    User(Box<ImportRow>),
    /// A row that is not a user to bring in, and why.
    Skipped(&'static str),
    Invalid(Vec<Invalid>),
}

impl ImportRow {
    /// The username, email and phone that the row gives.
    pub fn names(&self) -> impl Iterator<Item = UniqueKey> {
        UniqueKey::of_names(
            self.patch.username.value(),
            self.patch.email.value(),
            self.patch.phone_number.value(),
        )
    }

    /// The provider identities that the row gives.
    pub fn identities(&self) -> impl Iterator<Item = UniqueKey> {
        self.patch.providers.iter().flatten().chain(&self.linked).filter_map(UniqueKey::of_provider)
    }

    pub fn apply(self, user: &mut User) -> Result<(), Invalid> {
        for provider in self.linked {
            let linked = |other: &Provider| {
                other.id == provider.id && other.provider_user_id == provider.provider_user_id
            };
            if !user.profile.providers.iter().any(linked) {
                user.profile.providers.push(provider);
            }
        }
        if let Some(time) = self.signed_out_at {
            user.end_tokens_through(time);
        }
        self.patch.apply(&mut user.profile)
    }
}
