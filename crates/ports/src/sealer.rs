use async_trait::async_trait;
use userme_domain::SealedSecret;

use crate::StoreError;

/// Encrypts the secrets of authenticator apps for the store.
#[cfg_attr(feature = "mock", mockall::automock)]
#[async_trait]
pub trait SecretSealer: Send + Sync {
    /// Whether it has a key. Without one, what it seals begins with [`SealedSecret::PLAIN`].
    fn encrypts(&self) -> bool;

    /// The form to store. Any replica with the same settings can open it.
    async fn seal(&self, secret: &[u8]) -> Result<SealedSecret, StoreError>;

    /// Fails if the secret is damaged, or was sealed under another key.
    async fn open(&self, sealed: &SealedSecret) -> Result<Vec<u8>, StoreError>;
}
