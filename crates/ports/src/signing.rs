use async_trait::async_trait;
use userme_domain::{Authentication, Sub, Timestamp};

use crate::StoreError;

/// What an access token of the built-in issuer says.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct AccessClaims {
    /// The user.
    pub sub: Sub,
    /// The client that it is meant for.
    pub audience: String,
    /// Scopes, separated by spaces.
    pub scope: String,
    /// A verifier must read it back to the microsecond.
    pub issued_at: Timestamp,
    /// When it stops working.
    pub expires_at: Timestamp,
    /// The id of its session, if it belongs to one.
    pub session: Option<String>,
    /// How its session began, for `amr` and `auth_time`.
    pub authentication: Option<Authentication>,
}

impl AccessClaims {
    /// Claims with no session.
    pub fn new(
        sub: Sub,
        audience: String,
        scope: String,
        issued_at: Timestamp,
        expires_at: Timestamp,
    ) -> Self {
        Self { sub, audience, scope, issued_at, expires_at, session: None, authentication: None }
    }
}

/// An RSA public key; `n` and `e` are base64url, as in a JWK.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PublicKey {
    /// The id that tokens name it by.
    pub kid: String,
    /// The modulus.
    pub n: String,
    /// The exponent.
    pub e: String,
}

/// The built-in issuer.
#[cfg_attr(feature = "mock", mockall::automock)]
#[async_trait]
pub trait TokenSigner: Send + Sync {
    /// Signs with the current key, making one if there is none.
    async fn sign(&self, claims: &AccessClaims) -> Result<String, StoreError>;

    /// Every key whose tokens may still be alive.
    async fn public_keys(&self) -> Result<Vec<PublicKey>, StoreError>;

    /// Makes a new current key and returns its id. The older keys stay published.
    async fn rotate(&self) -> Result<String, StoreError>;
}

/// The current key. It has no `Debug`, to keep it out of logs.
#[derive(Clone, PartialEq, Eq)]
pub struct SigningKey {
    /// The half that is published.
    pub public: PublicKey,
    /// Opaque to the store.
    pub private: String,
}

/// Keeps the built-in issuer's keys where every replica finds them.
#[cfg_attr(feature = "mock", mockall::automock)]
#[async_trait]
pub trait SigningKeyStore: Send + Sync {
    /// The key to sign with, if one has been made.
    async fn current(&self) -> Result<Option<SigningKey>, StoreError>;

    /// The current key, then the retired ones.
    async fn published(&self) -> Result<Vec<PublicKey>, StoreError>;

    /// Stores `key` unless there is a current one: of racing callers, exactly one wins.
    async fn add_first(&self, key: &SigningKey, now: Timestamp) -> Result<(), StoreError>;

    /// Makes `key` current, and retires the key before it, erasing its private part.
    async fn replace(&self, key: &SigningKey, now: Timestamp) -> Result<(), StoreError>;

    /// Stores a new form of the private part, if `key` is still current.
    async fn rewrite(&self, key: &SigningKey) -> Result<(), StoreError>;

    /// Forgets the keys retired at or before `time`.
    async fn withdraw(&self, time: Timestamp) -> Result<(), StoreError>;
}
