//! Firebase's variant of scrypt, whose digest is the project's signer key, encrypted with AES-CTR
//! under a key that scrypt makes of the password.

use std::fmt;

use aws_lc_rs::cipher::{AES_256, EncryptingKey, EncryptionContext, UnboundCipherKey};
use base64::{Engine, prelude::BASE64_STANDARD_NO_PAD as BASE64};
use userme_domain::Invalid;

pub(super) const SCHEME: &str = "firebase-scrypt";

/// A Firebase project's password hash parameters. It does not print.
#[derive(Clone)]
pub struct FirebaseScrypt {
    signer_key: Vec<u8>,
    salt_separator: Vec<u8>,
    rounds: u8,
    mem_cost: u8,
}

impl FirebaseScrypt {
    /// Takes the values as Firebase's console shows them.
    pub fn new(
        signer_key: &str,
        salt_separator: &str,
        rounds: u8,
        mem_cost: u8,
    ) -> Result<Self, Invalid> {
        let read = |name, text| decode(text).ok_or_else(|| Invalid::new(name, "is not base64"));
        Ok(Self {
            signer_key: read("signer key", signer_key)?,
            salt_separator: read("salt separator", salt_separator)?,
            rounds,
            mem_cost,
        })
    }

    /// One user's hash in the form to store, or `None` if it is not of this project.
    ///
    /// It holds the cipher's key stream and not the digest, so that the signer key need not be kept.
    pub fn hash(&self, digest: &str, salt: &str) -> Option<String> {
        let digest = decode(digest).filter(|digest| digest.len() == self.signer_key.len())?;
        let stream: Vec<u8> = digest.iter().zip(&self.signer_key).map(|(a, b)| a ^ b).collect();
        let salt = BASE64.encode([decode(salt)?, self.salt_separator.clone()].concat());
        let Self { rounds, mem_cost, .. } = self;
        Some(format!("${SCHEME}$ln={mem_cost},r={rounds},p=1${salt}${}", BASE64.encode(stream)))
    }
}

impl fmt::Debug for FirebaseScrypt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("FirebaseScrypt(…)")
    }
}

/// The command line exports one alphabet of base64, and the admin SDK the other.
fn decode(text: &str) -> Option<Vec<u8>> {
    BASE64.decode(text.trim().trim_end_matches('=').replace('-', "+").replace('_', "/")).ok()
}

pub(super) fn key_stream(
    password: &[u8],
    salt: &[u8],
    costs: &scrypt::Params,
    length: usize,
) -> Option<Vec<u8>> {
    let mut key = [0; 32];
    scrypt::scrypt(password, salt, costs, &mut key).ok()?;
    let cipher = EncryptingKey::ctr(UnboundCipherKey::new(&AES_256, &key).ok()?).ok()?;
    let mut stream = vec![0; length];
    cipher.less_safe_encrypt(&mut stream, EncryptionContext::Iv128([0; 16].into())).ok()?;
    Some(stream)
}
