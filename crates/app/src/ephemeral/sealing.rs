//! Encrypts a record under a key that only its token gives.
//!
//! So the store holds no email, phone or id in a readable form, and none stays behind when a user is deleted.

use aws_lc_rs::aead::{AES_256_GCM, Aad, LessSafeKey, NONCE_LEN, Nonce, UnboundKey};
use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};

/// No legacy record starts with it.
const PREFIX: &str = "sealed:";

/// `secret` is a SHA-256 digest in hex.
fn cipher(secret: &str) -> Option<LessSafeKey> {
    UnboundKey::new(&AES_256_GCM, &hex::decode(secret).ok()?).ok().map(LessSafeKey::new)
}

pub(super) fn seal(secret: &str, mut plain: Vec<u8>) -> Option<String> {
    let nonce: [u8; NONCE_LEN] = rand::random();
    cipher(secret)?
        .seal_in_place_append_tag(Nonce::assume_unique_for_key(nonce), Aad::empty(), &mut plain)
        .ok()?;
    Some(format!("{PREFIX}{}", BASE64_URL_SAFE_NO_PAD.encode([&nonce, plain.as_slice()].concat())))
}

pub(super) fn is_sealed(text: &str) -> bool {
    text.starts_with(PREFIX)
}

pub(super) fn open(secret: &str, text: &str) -> Option<Vec<u8>> {
    let mut bytes = BASE64_URL_SAFE_NO_PAD.decode(text.strip_prefix(PREFIX)?).ok()?;
    let (nonce, sealed) = bytes.split_at_mut_checked(NONCE_LEN)?;
    let nonce = Nonce::try_assume_unique_for_key(nonce).ok()?;
    Some(cipher(secret)?.open_in_place(nonce, Aad::empty(), sealed).ok()?.to_vec())
}
