use async_trait::async_trait;

use crate::StoreError;

/// Signs ID tokens and logout tokens by RS256, with a key that the [`TokenSigner`](crate::TokenSigner) publishes.
#[cfg_attr(feature = "mock", mockall::automock)]
#[async_trait]
pub trait JwtSigner: Send + Sync {
    /// A JWT with `media_type` as its `typ` header. `claims` is a JSON object.
    async fn sign_jwt(&self, media_type: &str, claims: &str) -> Result<String, StoreError>;

    /// The claims of a JWT that a published key has signed, as JSON. None of them is checked.
    async fn verify_jwt(&self, token: &str) -> Result<Option<String>, StoreError>;
}
