//! userme as an OAuth client: from the authorization request to a `provider_token`.

mod flow;
pub(crate) mod provider_token;

pub use flow::{OAuthCallback, OAuthFlow, OAuthPolicy, RegisteredProvider};
pub use provider_token::PROVIDER_TOKEN_LIFETIME;
