//! Keys with which a back end calls the admin API.

use std::{fmt, str::FromStr};

use crate::{Invalid, Permission, Timestamp, excerpt, hex_digest};

/// Every key is this and 64 hexadecimal digits, so that a secret scanner can match it.
pub const SERVICE_KEY_PREFIX: &str = "userme_sk_";
const MAX_NAME_BYTES: usize = 64;

/// What a service key may do. No scope includes another.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum KeyScope {
    UsersRead,
    UsersWrite,
    AuditRead,
}

impl KeyScope {
    pub const ALL: &[Self] = &[Self::UsersRead, Self::UsersWrite, Self::AuditRead];

    pub fn as_str(self) -> &'static str {
        match self {
            Self::UsersRead => "users:read",
            Self::UsersWrite => "users:write",
            Self::AuditRead => "audit:read",
        }
    }
}

impl FromStr for KeyScope {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        Self::ALL.iter().copied().find(|scope| scope.as_str() == text).ok_or_else(|| {
            let known = "users:read, users:write, audit:read";
            Invalid::new("scope", format!("\"{}\" is not one of {known}", excerpt(text)))
        })
    }
}

impl fmt::Display for KeyScope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

/// A key as it is stored, which is without its secret.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ServiceKey {
    pub name: String,
    /// [`Self::digest_of`] the secret.
    pub digest: String,
    pub scopes: Vec<KeyScope>,
    pub created_at: Timestamp,
    pub expires_at: Option<Timestamp>,
    pub last_used_at: Option<Timestamp>,
}

impl ServiceKey {
    /// One that never expires, and has not been used.
    pub fn new(name: String, digest: String, scopes: Vec<KeyScope>, created_at: Timestamp) -> Self {
        Self { name, digest, scopes, created_at, expires_at: None, last_used_at: None }
    }

    /// A new key, and its secret.
    pub fn generate(
        name: &str,
        mut scopes: Vec<KeyScope>,
        now: Timestamp,
    ) -> Result<(Self, String), Invalid> {
        Self::check_name(name)?;
        if scopes.is_empty() {
            return Err(Invalid::new("scope", "is missing"));
        }
        scopes.sort();
        scopes.dedup();
        let [high, low] = rand::random::<[u128; 2]>();
        let secret = format!("{SERVICE_KEY_PREFIX}{high:032x}{low:032x}");
        Ok((Self::new(name.to_owned(), Self::digest_of(&secret), scopes, now), secret))
    }

    pub fn check_name(name: &str) -> Result<(), Invalid> {
        let is_allowed = |c: char| c.is_ascii_alphanumeric() || "-_.".contains(c);
        if (1..=MAX_NAME_BYTES).contains(&name.len()) && name.chars().all(is_allowed) {
            return Ok(());
        }
        let reason = format!("must be 1 to {MAX_NAME_BYTES} of ASCII letters, digits and -_.");
        Err(Invalid::new("name", reason))
    }

    /// A secret has 256 random bits, so a fast hash is enough.
    pub fn digest_of(secret: &str) -> String {
        hex_digest(&["service key", secret])
    }

    pub fn has_expired(&self, now: Timestamp) -> bool {
        self.expires_at.is_some_and(|end| end <= now)
    }

    pub fn may(&self, permission: Permission) -> bool {
        self.scopes.contains(&match permission {
            Permission::ReadUsers => KeyScope::UsersRead,
            Permission::SupportUsers | Permission::EditUsers => KeyScope::UsersWrite,
            Permission::ReadAudit => KeyScope::AuditRead,
            Permission::Administer => return false,
        })
    }

    /// Its scopes, separated by spaces.
    pub fn scope(&self) -> String {
        self.scopes.iter().map(|scope| scope.as_str()).collect::<Vec<_>>().join(" ")
    }
}
