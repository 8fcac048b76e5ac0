use crate::{
    Authentication, Email, Factors, Ownership, PasswordHash, Phone, Profile, Provider, Session,
    SessionExpiries, Status, Sub, Timestamp, Username, text::short_digest,
};

/// A profile, and the state that decides which of its tokens still count.
#[derive(Debug, Clone, Eq)]
#[non_exhaustive]
pub struct User {
    pub profile: Profile,
    /// Tokens issued at or before this time are ended.
    pub signed_out_at: Option<Timestamp>,
    pub password_hash: Option<PasswordHash>,
    /// Oldest first.
    pub sessions: Vec<Session>,
    pub session_expiries: SessionExpiries,
    /// How each session was authenticated, by session id. It is stored once, with the session.
    pub authentications: Vec<(String, Authentication)>,
    /// The import source that blocked the user, and may unblock them. `None` for a block made here.
    pub blocked_by: Option<String>,
    /// A digest of the hash that an import last brought, which shows when the source's password has changed.
    pub imported_hash: Option<String>,
    pub ownership: Ownership,
    pub factors: Factors,
}

/// Compares what an edit can write, so that a refresh, which moves an expiry, makes no edit stale.
impl PartialEq for User {
    fn eq(&self, other: &Self) -> bool {
        let Self {
            profile,
            signed_out_at,
            password_hash,
            sessions,
            blocked_by,
            imported_hash,
            ownership,
            factors,
            session_expiries: _,
            authentications: _,
        } = self;
        *profile == other.profile
            && *signed_out_at == other.signed_out_at
            && *password_hash == other.password_hash
            && *sessions == other.sessions
            && *blocked_by == other.blocked_by
            && *imported_hash == other.imported_hash
            && *ownership == other.ownership
            && *factors == other.factors
    }
}

/// How a token points at its user.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum UserKey {
    Sub(Sub),
    Provider { id: String, provider_user_id: String },
}

/// A value that at most one user may hold.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum UniqueKey {
    /// In NFC.
    Username(String),
    /// In its folded form.
    Email(String),
    Phone(String),
    Provider {
        id: String,
        provider_user_id: String,
    },
}

impl UniqueKey {
    /// The profile field that holds the value.
    pub fn field(&self) -> &'static str {
        match self {
            Self::Username(_) => "username",
            Self::Email(_) => "email",
            Self::Phone(_) => "phone_number",
            Self::Provider { .. } => "providers",
        }
    }

    pub fn value(&self) -> &str {
        match self {
            Self::Username(value) | Self::Email(value) | Self::Phone(value) => value,
            Self::Provider { provider_user_id, .. } => provider_user_id,
        }
    }

    /// The form in which it is remembered once its user no longer has it.
    pub fn digest(&self) -> String {
        match self {
            Self::Provider { id, provider_user_id } => {
                short_digest(&[self.field(), id, provider_user_id])
            }
            _ => short_digest(&[self.field(), self.value()]),
        }
    }

    pub(crate) fn of_names(
        username: Option<&Username>,
        email: Option<&Email>,
        phone: Option<&Phone>,
    ) -> impl Iterator<Item = Self> + use<> {
        let names = [
            username.map(|name| Self::Username(name.composed())),
            email.map(|email| Self::Email(email.folded())),
            phone.map(|phone| Self::Phone(phone.to_string())),
        ];
        names.into_iter().flatten()
    }

    /// A link that names no one at its provider is no identity.
    pub(crate) fn of_provider(linked: &Provider) -> Option<Self> {
        let key = || Self::Provider {
            id: linked.id.clone(),
            provider_user_id: linked.provider_user_id.clone(),
        };
        (!linked.provider_user_id.is_empty()).then(key)
    }
}

impl User {
    pub fn new(profile: Profile) -> Self {
        Self {
            profile,
            signed_out_at: None,
            password_hash: None,
            sessions: Vec::new(),
            session_expiries: SessionExpiries::default(),
            authentications: Vec::new(),
            blocked_by: None,
            imported_hash: None,
            ownership: Ownership::default(),
            factors: Factors::default(),
        }
    }

    /// A decision made here, which no import undoes.
    pub fn set_status(&mut self, status: Status) {
        self.profile.status = status;
        self.blocked_by = None;
    }

    pub fn answers_to(&self, key: &UserKey) -> bool {
        match key {
            UserKey::Sub(sub) => self.profile.sub == *sub,
            UserKey::Provider { id, provider_user_id } => self
                .profile
                .providers
                .iter()
                .any(|linked| linked.id == *id && linked.provider_user_id == *provider_user_id),
        }
    }

    /// Every key that a token could find this user by.
    pub fn keys(&self) -> impl Iterator<Item = UserKey> {
        let identified =
            self.profile.providers.iter().filter(|linked| !linked.provider_user_id.is_empty());
        std::iter::once(UserKey::Sub(self.profile.sub.clone())).chain(identified.map(Provider::key))
    }

    pub fn unique_keys(&self) -> Vec<UniqueKey> {
        let Profile { username, email, phone_number, providers, .. } = &self.profile;
        let names = UniqueKey::of_names(username.as_ref(), email.as_ref(), phone_number.as_ref());
        names.chain(providers.iter().filter_map(UniqueKey::of_provider)).collect()
    }

    /// The names of the fields that differ, leaving out `updated_at`.
    pub fn changed_fields(&self, after: &Self) -> Vec<String> {
        let mut changed = Vec::new();
        let mut note =
            |field: &str, differs: bool| changed.extend(differs.then(|| field.to_owned()));
        let (old, new) = (&self.profile, &after.profile);
        macro_rules! compare {
            ($($field:ident),+) => { $(note(stringify!($field), old.$field != new.$field);)+ };
        }
        compare!(user_id, name, picture, username, email, email_verified, phone_number, providers);
        compare!(status, gender, groups, meta, created_at, password_updated_at, has_password);
        compare!(internal_user_type, user_source, user_desc, open_id, corp_id, parent_user_id);
        compare!(main_dep, sort, last_login);
        note("type", old.user_type != new.user_type);
        note("signed_out_at", self.signed_out_at != after.signed_out_at);
        note("password", self.password_hash != after.password_hash);
        note("blocked_by", self.blocked_by != after.blocked_by);
        note("support", self.ownership.support != after.ownership.support);
        note("factors", self.factors != after.factors);
        note("sessions", self.sessions != after.sessions);
        if changed.is_empty() && self.ownership != after.ownership {
            changed.push("ownership".into());
        }
        changed
    }
}
