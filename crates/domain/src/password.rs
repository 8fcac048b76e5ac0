use std::fmt;

use unicode_normalization::UnicodeNormalization;

use crate::{Invalid, text::composed};

const NEW_CHARS: std::ops::RangeInclusive<usize> = 8..=128;
/// Above the limit for new ones, since another system may have allowed more.
const MAX_BYTES: usize = 1024;

/// A password as typed. It does not print.
#[derive(Clone, PartialEq, Eq)]
pub struct Password(String);

impl Password {
    /// A password to check against a stored hash.
    pub fn offered(text: String) -> Result<Self, Invalid> {
        match text.len() {
            ..=MAX_BYTES => Ok(Self(text)),
            _ => Err(Invalid::new("password", format!("is longer than {MAX_BYTES} bytes"))),
        }
    }

    /// A new password, which must keep to the rules on length.
    pub fn chosen(field: &str, text: String) -> Result<Self, Invalid> {
        match NEW_CHARS.contains(&text.chars().count()) {
            true => Ok(Self(text)),
            false => Err(Invalid::new(
                field,
                format!("must have {} to {} characters", NEW_CHARS.start(), NEW_CHARS.end()),
            )),
        }
    }

    /// In NFC, the form that is hashed: keyboards differ in how they write an accent.
    pub fn composed(&self) -> Self {
        Self(composed(&self.0).into_owned())
    }

    /// The forms that a stored hash may have been made from, the likeliest first.
    pub fn spellings(&self) -> Vec<Self> {
        let mut spellings = vec![self.composed()];
        for other in [self.clone(), Self(self.0.nfd().collect())] {
            if !spellings.contains(&other) {
                spellings.push(other);
            }
        }
        spellings
    }

    pub fn reveal(&self) -> &str {
        &self.0
    }
}

/// A hash with its scheme, costs and salt, as in `$argon2id$…`. It does not print.
#[derive(Clone, PartialEq, Eq)]
pub struct PasswordHash(String);

impl PasswordHash {
    /// How every hash made here begins. Any other is replaced at the user's next sign-in.
    pub const CURRENT_SCHEME: &str = "$argon2id$v=19$m=19456,t=2,p=1$";

    pub fn from_stored(text: String) -> Self {
        Self(text)
    }

    pub fn is_current(&self) -> bool {
        self.0.starts_with(Self::CURRENT_SCHEME)
    }

    pub fn reveal(&self) -> &str {
        &self.0
    }
}

impl fmt::Debug for Password {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Password(…)")
    }
}

impl fmt::Debug for PasswordHash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("PasswordHash(…)")
    }
}
