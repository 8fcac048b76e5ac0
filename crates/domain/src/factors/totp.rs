//! The keys of authenticator apps (RFC 6238).

use std::{fmt, ops::RangeInclusive};

use base32::Alphabet;
use serde::{Deserialize, Serialize};

use crate::Invalid;

/// RFC 4226 asks for 16 bytes, but Auth0 and older apps have 10.
const SECRET_BYTES: RangeInclusive<usize> = 10..=128;
const DIGITS: RangeInclusive<u8> = 6..=8;
const PERIOD_SECS: RangeInclusive<u32> = 10..=300;
const BASE32: Alphabet = Alphabet::Rfc4648 { padding: false };

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TotpAlgorithm {
    Sha1,
    Sha256,
    Sha512,
}

/// How codes are made from a secret.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TotpParameters {
    pub algorithm: TotpAlgorithm,
    pub digits: u8,
    /// In seconds.
    pub period: u32,
}

/// Many apps ignore any other values.
impl Default for TotpParameters {
    fn default() -> Self {
        Self { algorithm: TotpAlgorithm::Sha1, digits: 6, period: 30 }
    }
}

impl TotpParameters {
    pub(super) fn validate(self) -> Result<(), Invalid> {
        match DIGITS.contains(&self.digits) && PERIOD_SECS.contains(&self.period) {
            true => Ok(()),
            false => Err(Invalid::new("totp", "must have 6 to 8 digits, every 10 to 300 seconds")),
        }
    }
}

/// A secret in the clear, with its parameters. It does not print.
#[derive(Clone, PartialEq, Eq)]
pub struct TotpKey {
    secret: Vec<u8>,
    parameters: TotpParameters,
}

impl TotpKey {
    pub fn generate() -> Self {
        Self { secret: rand::random::<[u8; 20]>().into(), parameters: TotpParameters::default() }
    }

    pub fn new(secret: Vec<u8>, parameters: TotpParameters) -> Result<Self, Invalid> {
        parameters.validate()?;
        match SECRET_BYTES.contains(&secret.len()) {
            true => Ok(Self { secret, parameters }),
            false => Err(Invalid::new("totp", "must have a secret of 10 to 128 bytes")),
        }
    }

    /// In either letter case, with or without padding and spaces.
    pub fn from_base32(text: &str, parameters: TotpParameters) -> Result<Self, Invalid> {
        let text = text.trim().trim_end_matches('=').replace([' ', '-'], "").to_ascii_uppercase();
        let secret = base32::decode(BASE32, &text);
        Self::new(secret.ok_or_else(|| Invalid::new("totp", "is not base32"))?, parameters)
    }

    pub fn base32(&self) -> String {
        base32::encode(BASE32, &self.secret)
    }

    pub fn reveal(&self) -> &[u8] {
        &self.secret
    }

    pub fn parameters(&self) -> TotpParameters {
        self.parameters
    }
}

/// A secret in its stored form. It does not print.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct SealedSecret(String);

impl SealedSecret {
    /// How a secret begins that was stored while there was no key to encrypt it with.
    pub const PLAIN: &str = "plain:";

    pub fn from_stored(text: String) -> Self {
        Self(text)
    }

    pub fn reveal(&self) -> &str {
        &self.0
    }
}

/// An authenticator app, as it is stored.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Totp {
    pub secret: SealedSecret,
    pub parameters: TotpParameters,
    /// The time step of the last code that was accepted. Only a later one counts.
    pub last_step: u64,
}

impl Totp {
    pub fn new(secret: SealedSecret, parameters: TotpParameters, last_step: u64) -> Self {
        Self { secret, parameters, last_step }
    }
}

impl fmt::Debug for TotpKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("TotpKey(…)")
    }
}

impl fmt::Debug for SealedSecret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("SealedSecret(…)")
    }
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn a_key_comes_back_from_base32_however_it_is_written(secret in prop::collection::vec(any::<u8>(), SECRET_BYTES)) {
            let key = TotpKey::new(secret, TotpParameters::default()).unwrap();
            let written = format!(" {}==== ", key.base32().to_lowercase().replace('a', "a "));
            prop_assert_eq!(TotpKey::from_base32(&written, key.parameters()), Ok(key));
        }

        #[test]
        fn other_text_is_refused_and_not_quoted(text in "[A-Z=]{0,30}[01!é][A-Z=]{0,30}") {
            let refusal = TotpKey::from_base32(&text, TotpParameters::default()).unwrap_err();
            prop_assert_eq!(refusal, Invalid::new("totp", "is not base32"));
        }
    }
}
