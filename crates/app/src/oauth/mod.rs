//! userme as an OAuth client: from the authorization request to a `provider_token`.

mod browser;
mod flow;
mod identities;
mod members;
mod provider;
mod provider_token;

pub use browser::{BrowserAuthorization, BrowserOAuth, Intent};
pub use flow::{OAuthCallback, OAuthFlow, OAuthPolicy};
pub(crate) use identities::{Additions, Identities};
pub use provider::RegisteredProvider;
pub use provider_token::PROVIDER_TOKEN_LIFETIME;
