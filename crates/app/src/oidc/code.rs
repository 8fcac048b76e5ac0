//! What an authorization code is bound to.

use chrono::TimeDelta;
use serde::{Deserialize, Serialize};
use userme_domain::pkce_challenge;

use super::error::OidcError;
use crate::ephemeral::{Key, Record};

/// Longer than the code works, so that a second use of it is still recognised.
pub(super) const BINDING_LIFETIME: TimeDelta = TimeDelta::minutes(10);

#[derive(Serialize, Deserialize)]
pub(super) struct CodeBinding {
    pub(super) client_id: String,
    pub(super) redirect_uri: String,
    pub(super) code_challenge: Option<String>,
    pub(super) nonce: Option<String>,
}

impl Record for CodeBinding {}

impl CodeBinding {
    pub(super) fn key(code: &str) -> Key<Self> {
        Key::new(&["authorization code", code])
    }

    pub(super) fn check(
        &self,
        client_id: &str,
        redirect_uri: &str,
        code_verifier: Option<&str>,
    ) -> Result<(), OidcError> {
        let fault = if client_id != self.client_id {
            "the code belongs to another client"
        } else if redirect_uri != self.redirect_uri {
            "redirect_uri is not that of the authorization request"
        } else if code_verifier.is_some_and(|verifier| !(43..=128).contains(&verifier.len())) {
            "code_verifier must have 43 to 128 characters"
        } else if code_verifier.map(pkce_challenge) != self.code_challenge {
            // RFC 9700: a verifier without a challenge fails too, or PKCE could be stripped from a request.
            "code_verifier does not match the authorization request's code_challenge"
        } else {
            return Ok(());
        };
        Err(OidcError::InvalidGrant(fault))
    }
}
