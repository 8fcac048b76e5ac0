use std::fmt;

use crate::{
    Address, Channel, DEVICE_PROVIDER, Edit, Invalid, PasswordHash, ProfilePatch, Provider, Status,
    Sub, Timestamp, UniqueKey, User, hex_digest,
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
    pub patch: ProfilePatch,
    /// Linked besides the providers that the user already has.
    pub linked: Vec<Provider>,
    pub signed_out_at: Option<Timestamp>,
    pub password_hash: Option<PasswordHash>,
    /// The system that speaks in the row, and may lift only its own block. With `None` the row is in
    /// userme's own words, and its status applies as given.
    pub source: Option<&'static str>,
    /// In userme's own words: the source that a block came from.
    pub blocked_by: Option<String>,
    /// How the source's tokens name the user. The first also finds a user whom such a token has created.
    pub token_identities: Vec<Provider>,
    /// The user is gone from the source. The row blocks them if they are here, and does nothing else.
    pub deleted: bool,
    /// The source would not accept the password as it stands, so the user gets none.
    pub withholds_password: bool,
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

    /// Lets the source's tokens find the user. Call it before [`Self::apply`], which validates.
    pub fn link_tokens(&mut self, user: &mut User) {
        let identities = std::mem::take(&mut self.token_identities);
        // With the id, the row knows them all. A login that was given up must not find its old owner.
        if let (Some(first), Some(_)) = (identities.first(), &self.sub) {
            user.profile.providers.retain(|linked| {
                linked.id != first.id || identities.iter().any(|own| is_same(own, linked))
            });
        }
        self.linked.extend(identities);
    }

    pub fn apply(mut self, user: &mut User) -> Result<(), Invalid> {
        if self.deleted {
            self.patch = ProfilePatch { status: Some(Status::Blocked), ..Default::default() };
        } else {
            self.apply_password(user);
        }
        self.apply_status(user);
        self.spare_what_the_user_proved(user);
        let providers = self.patch.providers.as_mut().unwrap_or(&mut user.profile.providers);
        for provider in self.linked {
            if !providers.iter().any(|other| is_same(other, &provider)) {
                providers.push(provider);
            }
        }
        if let Some(time) = self.signed_out_at {
            user.end_tokens_through(time);
        }
        self.patch.apply(&mut user.profile)?;
        user.settle_anonymity();
        Ok(())
    }

    /// A file may be older than what the user has done here. Undoing that would reopen their
    /// account to an address that they gave up, or to the device of their anonymous days.
    fn spare_what_the_user_proved(&mut self, user: &User) {
        let patch = &mut self.patch;
        let has_device =
            |links: &Vec<Provider>| links.iter().any(|link| link.id == DEVICE_PROVIDER);
        if user.has_credentials() && patch.providers.as_ref().is_some_and(has_device) {
            (patch.providers, patch.name) = (None, Edit::Keep);
        }
        if self.source.is_none() {
            return;
        }
        let keeps_email = match &patch.email {
            Edit::Set(email) => user.holds(&Address::Email(email.clone())),
            other => *other == Edit::Keep,
        };
        if user.has_chosen(Channel::Mail) || (keeps_email && user.profile.email_verified) {
            patch.email_verified = None;
        }
        if user.has_chosen(Channel::Mail) {
            patch.email = Edit::Keep;
        }
        if user.has_chosen(Channel::Sms) {
            patch.phone_number = Edit::Keep;
        }
        if patch.providers.is_some() {
            self.linked.extend(
                user.profile.providers.iter().filter(|link| link.marks_a_choice()).cloned(),
            );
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
        }
    }

    fn apply_password(&mut self, user: &mut User) {
        let hash = self.password_hash.take().filter(|_| !self.withholds_password);
        let digest = hash.as_ref().filter(|_| self.source.is_some()).map(short_digest);
        let has_a_say = hash.is_some() || self.withholds_password;
        if has_a_say && self.may_replace_password(user, digest.as_ref()) {
            if hash != user.password_hash {
                user.password_hash = hash;
                user.imported_hash = None;
                user.profile.has_password = false;
                user.sessions.clear();
            }
            user.imported_hash = digest.or(user.imported_hash.take());
        } else if user.password_hash.is_some() {
            // The date is that of the hash, and must not run ahead of it.
            self.patch.password_updated_at = Edit::Keep;
        }
        if user.password_hash.is_some() {
            self.patch.has_password = Some(true);
        }
    }

    /// A password that was set or used here gives way to one that the file dates later. If neither
    /// has a date, none was set here, and it gives way when the source's hash has changed.
    fn may_replace_password(&self, user: &User, digest: Option<&String>) -> bool {
        let date = self.patch.password_updated_at.value();
        let has_changed_at_source = self.source.is_some()
            && user.imported_hash.as_ref().is_some_and(|last| Some(last) != digest);
        !user.password_hash.as_ref().is_some_and(PasswordHash::is_current)
            || date > user.profile.password_updated_at.as_ref()
            || (has_changed_at_source && user.profile.password_updated_at.is_none())
    }
}

fn is_same(one: &Provider, other: &Provider) -> bool {
    one.id == other.id && one.provider_user_id == other.provider_user_id
}

/// It covers the hash's salt, so no guess at the password can be tested against it.
fn short_digest(hash: &PasswordHash) -> String {
    hex_digest(&[hash.reveal()]).chars().take(24).collect()
}
