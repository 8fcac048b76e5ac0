use serde::{Deserialize, Serialize};

use super::totp::Totp;
use crate::{Invalid, Timestamp, random_text, text::check_text};

/// This and the next two are what a session, the sign-in policy and the API call each kind.
pub const TOTP: &str = "totp";
pub const PASSKEY: &str = "passkey";
pub const RECOVERY_CODE: &str = "recovery_code";

const MAX_NAME_CHARS: usize = 64;
/// For each text of a factor. A passkey with a large RSA key takes about 3,000.
const MAX_TEXT_CHARS: usize = 16 * 1024;

/// An authenticator app or a passkey of one user.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Factor {
    pub id: String,
    /// What the user calls it. It may be empty.
    pub name: String,
    pub created_at: Timestamp,
    pub last_used_at: Option<Timestamp>,
    pub is_imported: bool,
    pub kind: FactorKind,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FactorKind {
    Totp(Totp),
    Passkey(Passkey),
}

/// The public half of a passkey.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Passkey {
    /// The domain that it was made for. It works under no other.
    pub relying_party: String,
    /// In base64url.
    pub credential_id: String,
    /// Its public key and signature counter, in the form of the adapter that checks it.
    pub credential: String,
}

impl Factor {
    pub fn new(kind: FactorKind, name: &str, now: Timestamp) -> Self {
        Self {
            id: random_text::<9>(),
            name: name.trim().to_owned(),
            created_at: now,
            last_used_at: None,
            is_imported: false,
            kind,
        }
    }

    pub fn check_name(name: &str) -> Result<(), Invalid> {
        check_text("name", name.trim(), MAX_NAME_CHARS)
    }

    /// [`TOTP`] or [`PASSKEY`].
    pub fn kind_name(&self) -> &'static str {
        match self.kind {
            FactorKind::Totp(_) => TOTP,
            FactorKind::Passkey(_) => PASSKEY,
        }
    }

    pub fn totp(&self) -> Option<&Totp> {
        if let FactorKind::Totp(totp) = &self.kind { Some(totp) } else { None }
    }

    pub fn passkey(&self) -> Option<&Passkey> {
        if let FactorKind::Passkey(passkey) = &self.kind { Some(passkey) } else { None }
    }

    pub(super) fn validate(&self) -> Result<(), Invalid> {
        Self::check_name(&self.name)?;
        self.totp().map_or(Ok(()), |totp| totp.parameters.validate())?;
        self.texts().into_iter().try_for_each(|text| check_text("factors", text, MAX_TEXT_CHARS))
    }

    pub(super) fn texts(&self) -> Vec<&str> {
        let mut texts = vec![self.id.as_str(), self.name.as_str()];
        match &self.kind {
            FactorKind::Totp(totp) => texts.push(totp.secret.reveal()),
            FactorKind::Passkey(Passkey { relying_party, credential_id, credential }) => {
                texts.extend([relying_party, credential_id, credential].map(String::as_str))
            }
        }
        texts
    }
}
