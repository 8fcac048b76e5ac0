use async_trait::async_trait;
use userme_domain::Identity;

/// An OAuth authorization request to a provider. It has no `Debug`, to keep its secrets out of logs.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct AuthorizationRequest {
    /// The `redirect_uri`. It is one of `oauth.redirect_urls`.
    pub page: String,
    /// PKCE's `code_verifier`; [`userme_domain::pkce_challenge`] gives its challenge.
    pub verifier: String,
    /// For an ID token to repeat.
    pub nonce: String,
}

/// What a client brought back from a provider.
#[derive(Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ProviderCode {
    /// The provider's code.
    pub code: String,
    /// The authorization request that the code answers. Empty for a provider that has no page.
    pub trip: AuthorizationRequest,
    /// The request's `provider_params`, unchecked.
    pub parameters: Vec<(String, String)>,
}

impl ProviderCode {
    /// A code with no parameters.
    pub fn new(code: String, trip: AuthorizationRequest) -> Self {
        Self { code, trip, parameters: Vec::new() }
    }
}

/// Why a provider authenticated no one. Neither text may hold a secret.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum ProviderError {
    /// It said no, perhaps inside a 200. The caller is told why, with a 400.
    #[error("{0}")]
    Refused(String),
    /// It is down, busy, or makes no sense. The caller gets 503, and the text goes to the log.
    #[error("{0}")]
    Unavailable(String),
}

/// A third party that users sign in at. userme bounds the time of each call.
#[cfg_attr(feature = "mock", mockall::automock)]
#[async_trait]
pub trait SignInProvider: Send + Sync {
    /// `false` if its codes are got without an authorization request, as a mini program's are.
    fn has_page(&self) -> bool;

    /// The address of its sign-in page. `state` and the `extra` parameters have been checked.
    async fn page(
        &self,
        trip: &AuthorizationRequest,
        state: &str,
        extra: &[(String, String)],
    ) -> Result<String, ProviderError>;

    /// Trades a code for the identity of whoever signed in.
    async fn redeem(&self, code: &ProviderCode) -> Result<Identity, ProviderError>;

    /// Tries what can be tried without a user. `false` if nothing can.
    async fn probe(&self) -> Result<bool, ProviderError> {
        Ok(false)
    }
}
