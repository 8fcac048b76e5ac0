//! The stored form of an app's secret: `plain:SECRET`, or `sealed-1:SALT:NONCE:CIPHERTEXT`, in base64.
//!
//! The cipher and its key are the signing key's. Deriving a key is slow on purpose, so secrets share
//! a salt, and each has a nonce of its own.

use std::sync::Arc;

use async_trait::async_trait;
use aws_lc_rs::aead::{Aad, LessSafeKey, NONCE_LEN, Nonce};
use base64::{Engine, prelude::BASE64_STANDARD as BASE64};
use tokio::sync::Mutex;
use userme_domain::SealedSecret;
use userme_ports::{SecretSealer, StoreError};

use crate::tokens::derive;

const SEALED: &str = "sealed-1";

/// A salt, and the key that it gives.
type SaltedKey = Arc<(Vec<u8>, LessSafeKey)>;

/// Encrypts under `builtin_issuer.key_secret`, if there is one.
pub struct KeySecretSealer {
    key_secret: Option<String>,
    /// The first one seals.
    keys: Mutex<Vec<SaltedKey>>,
}

impl KeySecretSealer {
    pub fn new(key_secret: Option<String>) -> Self {
        Self { key_secret, keys: Mutex::default() }
    }

    /// With no `salt`, any key will do.
    async fn key(&self, salt: Option<Vec<u8>>) -> Result<SaltedKey, StoreError> {
        let secret = self.key_secret.clone();
        let secret = secret
            .ok_or_else(|| failed("is encrypted, but builtin_issuer.key_secret is not set"))?;
        let mut keys = self.keys.lock().await;
        if let Some(key) = keys.iter().find(|key| salt.as_ref().is_none_or(|salt| key.0 == *salt)) {
            return Ok(key.clone());
        }
        let salt = salt.unwrap_or_else(|| rand::random::<[u8; 16]>().into());
        let work = move || derive(&secret, &salt).ok().map(|(key, _)| Arc::new((salt, key)));
        let key = tokio::task::spawn_blocking(work).await.ok().flatten();
        let key = key.ok_or_else(|| failed("has no key"))?;
        keys.push(key.clone());
        Ok(key)
    }
}

#[async_trait]
impl SecretSealer for KeySecretSealer {
    fn encrypts(&self) -> bool {
        self.key_secret.is_some()
    }

    async fn seal(&self, secret: &[u8]) -> Result<SealedSecret, StoreError> {
        if !self.encrypts() {
            return Ok(SealedSecret::from_stored(
                [SealedSecret::PLAIN, &BASE64.encode(secret)].concat(),
            ));
        }
        let salted = self.key(None).await?;
        let (salt, key) = &*salted;
        let nonce: [u8; NONCE_LEN] = rand::random();
        let mut sealed = secret.to_vec();
        key.seal_in_place_append_tag(
            Nonce::assume_unique_for_key(nonce),
            Aad::empty(),
            &mut sealed,
        )
        .map_err(|_| failed("could not be encrypted"))?;
        let parts = [&salt[..], &nonce[..], &sealed[..]].map(|part| BASE64.encode(part));
        Ok(SealedSecret::from_stored(format!("{SEALED}:{}", parts.join(":"))))
    }

    async fn open(&self, sealed: &SealedSecret) -> Result<Vec<u8>, StoreError> {
        let damaged = || failed("is damaged");
        let decode = |part: &str| BASE64.decode(part).map_err(|_| damaged());
        if let Some(plain) = sealed.reveal().strip_prefix(SealedSecret::PLAIN) {
            return decode(plain);
        }
        let parts: Vec<&str> = sealed.reveal().split(':').collect();
        let [SEALED, salt, nonce, text] = parts[..] else { return Err(damaged()) };
        let key = self.key(Some(decode(salt)?)).await?;
        let nonce = Nonce::try_assume_unique_for_key(&decode(nonce)?).map_err(|_| damaged())?;
        let mut text = decode(text)?;
        match key.1.open_in_place(nonce, Aad::empty(), &mut text) {
            Ok(secret) => Ok(secret.to_vec()),
            Err(_) => Err(failed("was encrypted under another builtin_issuer.key_secret")),
        }
    }
}

fn failed(reason: &str) -> StoreError {
    StoreError::Unexpected(format!("the secret of an authenticator app {reason}"))
}
