//! Verifies JWTs against each issuer's published keys, and signs the built-in issuer's own.

mod builtin;
mod claims;
mod discovery;
mod id_token;
mod jwk;
mod jwt;
mod key_ring;
mod kinds;
mod remote;
mod sealing;
mod tickets;
mod verifier;

pub use builtin::{BuiltinIssuer, BuiltinOptions};
pub(crate) use discovery::Discovery;
pub(crate) use id_token::check_id_token;
pub(crate) use jwt::allowed_algorithm;
pub(crate) use sealing::derive;
pub use tickets::{TicketKey, TicketKeys};
pub use verifier::{IssuerOptions, JwksVerifier, KeyReport};
