//! The OpenID provider: the authorization code flow, and what its tokens can then do.
//!
//! [`Authorize`] starts an app session through the authenticator, and gives a code for it.
//! [`AppTokens`] trades the code for tokens, and refreshes them.

mod app_tokens;
mod authorization_request;
mod authorize;
mod claims;
mod code;
mod error;
mod id_token;
mod introspect;
mod logout;
mod provider;
mod redirect;
mod revoke;
mod scope;

pub use app_tokens::{AppGrant, AppTokens, CodeExchange};
pub use authorize::{Authorization, Authorize};
pub use claims::{CLAIMS, UserClaims, userinfo};
pub use error::OidcError;
pub use id_token::IdTokens;
pub use introspect::{ActiveToken, Introspect};
pub use logout::{Logout, LogoutPlan};
pub use provider::OpenIdProvider;
pub use revoke::Revoke;
pub use scope::SCOPES;
