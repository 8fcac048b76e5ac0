use std::fmt;

use crate::{Edit, Invalid, PasswordHash, ProfilePatch, Provider, Sub, Timestamp, UniqueKey, User};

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
    pub password_hash: Option<PasswordHash>,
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

    pub fn apply(mut self, user: &mut User) -> Result<(), Invalid> {
        self.apply_password(user);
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

    /// A password that was set or used here gives way only to one that the file dates later.
    fn apply_password(&mut self, user: &mut User) {
        let is_later =
            self.patch.password_updated_at.value() > user.profile.password_updated_at.as_ref();
        if user.password_hash.as_ref().is_some_and(PasswordHash::is_current) && !is_later {
            self.patch.password_updated_at = Edit::Keep;
        } else if let Some(hash) =
            self.password_hash.take().filter(|hash| Some(hash) != user.password_hash.as_ref())
        {
            user.password_hash = Some(hash);
            user.sessions.clear();
        }
        if user.password_hash.is_some() {
            self.patch.has_password = Some(true);
        }
    }
}
