use std::fmt;

use crate::{
    Factors, Invalid, Ownership, PasswordHash, ProfilePatch, Provider, Status, Sub, Timestamp,
    TotpKey, UniqueKey,
};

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
    /// The id comes from a column of another name, such as `user_id`, which many systems have.
    pub has_foreign_id: bool,
    pub patch: ProfilePatch,
    /// Linked besides the providers that the user already has.
    pub linked: Vec<Provider>,
    pub signed_out_at: Option<Timestamp>,
    pub password_hash: Option<PasswordHash>,
    /// The system that speaks in the row, and may lift only its own block. With `None` the row is in
    /// userme's own format.
    pub source: Option<&'static str>,
    /// In userme's own words: the source that a block came from.
    pub blocked_by: Option<String>,
    /// How the source's tokens name the user. The first also finds a user whom such a token has created.
    pub token_identities: Vec<Provider>,
    /// The user is gone from the source. The row blocks them if they are here, and does nothing else.
    pub deleted: bool,
    /// The source would not accept the password as it stands, so the user gets none.
    pub withholds_password: bool,
    /// What the source says of the phone, as `patch.email_verified` does of the email.
    pub phone_verified: Option<bool>,
    /// The operator takes the row's email and phone for proved, whatever the source says.
    pub trusts_addresses: bool,
    /// From userme's own export.
    pub ownership: Option<Ownership>,
    /// The keys of the user's authenticator apps at the source.
    pub totp_keys: Vec<TotpKey>,
    /// From userme's own export, or from [`Self::set_sealed_keys`].
    pub factors: Option<Factors>,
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
        let providers = self.patch.providers.iter().flatten().chain(&self.linked);
        providers.chain(&self.token_identities).filter_map(UniqueKey::of_provider)
    }

    /// The identity that the source's tokens would have made a user with.
    pub fn token_identity(&self) -> Option<UniqueKey> {
        self.token_identities.first().and_then(UniqueKey::of_provider)
    }

    /// A row with `sub` in userme's own format is the operator's own word, and overrides what was done here.
    pub fn applies_as_given(&self) -> bool {
        self.source.is_none() && self.sub.is_some() && !self.has_foreign_id
    }

    pub fn blocks(&self) -> bool {
        self.deleted || self.patch.status == Some(Status::Blocked)
    }

    /// For a row about the same person but not the same account: its block counts, and nothing else.
    pub fn keep_only_block(&mut self) {
        let status = self.blocks().then_some(Status::Blocked);
        *self = Self {
            sub: self.sub.take(),
            has_foreign_id: self.has_foreign_id,
            source: self.source,
            patch: ProfilePatch { status, ..Default::default() },
            ..Default::default()
        };
    }

    /// Only userme's own export gives both ids.
    pub fn is_exported(&self) -> bool {
        self.applies_as_given() && self.patch.user_id.is_some()
    }
}
