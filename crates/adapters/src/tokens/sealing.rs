//! The stored form of a private key: `plain:KEY`, or `sealed-1:SALT:CIPHERTEXT`, both in base64.
//!
//! `sealed-1` is AES-256-GCM under a key that PBKDF2-HMAC-SHA256 derives from the secret.

use std::num::NonZeroU32;

use aws_lc_rs::{
    aead::{AES_256_GCM, Aad, LessSafeKey, Nonce, UnboundKey},
    error::Unspecified,
    pbkdf2,
};
use base64::{Engine, prelude::BASE64_STANDARD};

const ROUNDS: NonZeroU32 = NonZeroU32::new(600_000).unwrap();
const SEALED: &str = "sealed-1";

pub(super) fn is_sealed(stored: &str) -> bool {
    stored.starts_with(SEALED)
}

pub(super) fn seal(der: &[u8], secret: Option<&str>) -> Result<String, Unspecified> {
    let Some(secret) = secret else { return Ok(format!("plain:{}", BASE64_STANDARD.encode(der))) };
    let salt: [u8; 16] = rand::random();
    let (key, nonce) = derive(secret, &salt)?;
    let mut sealed = der.to_vec();
    key.seal_in_place_append_tag(nonce, Aad::empty(), &mut sealed)?;
    Ok(format!("{SEALED}:{}:{}", BASE64_STANDARD.encode(salt), BASE64_STANDARD.encode(sealed)))
}

pub(super) fn open(stored: &str, secret: Option<&str>) -> Result<Vec<u8>, &'static str> {
    const DAMAGED: &str = "the stored signing key is damaged; run `userme keys rotate`";
    let decode = |part: &str| BASE64_STANDARD.decode(part).map_err(|_| DAMAGED);
    match stored.split(':').collect::<Vec<_>>()[..] {
        ["plain", der] => decode(der),
        [SEALED, salt, sealed] => {
            let secret = secret
                .ok_or("the signing key is encrypted, but builtin_issuer.key_secret is not set")?;
            let (key, nonce) = derive(secret, &decode(salt)?).map_err(|_| DAMAGED)?;
            let opened = key
                .open_in_place(nonce, Aad::empty(), &mut decode(sealed)?)
                .map(|der| der.to_vec());
            opened.map_err(
                |_| "builtin_issuer.key_secret is not the secret that encrypted the signing key",
            )
        }
        _ => Err(DAMAGED),
    }
}

/// Each salt gives its own key, which seals one message, so the nonce can be fixed.
pub(crate) fn derive(secret: &str, salt: &[u8]) -> Result<(LessSafeKey, Nonce), Unspecified> {
    let mut key = [0; 32];
    pbkdf2::derive(pbkdf2::PBKDF2_HMAC_SHA256, ROUNDS, salt, secret.as_bytes(), &mut key);
    Ok((
        LessSafeKey::new(UnboundKey::new(&AES_256_GCM, &key)?),
        Nonce::assume_unique_for_key([0; 12]),
    ))
}
