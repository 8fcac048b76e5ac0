use std::sync::Arc;

use chrono::TimeDelta;
use userme_domain::{Invalid, Sub};
use userme_ports::{AccessClaims, Clock, PublicKey, StoreError, TokenSigner};

use crate::{Clients, UserError};

pub const DEFAULT_SCOPE: &str = "user";
/// A retired key is published this long, so no token may live longer.
pub const MAX_TOKEN_LIFETIME: TimeDelta = TimeDelta::days(366);
const MAX_SCOPE_BYTES: usize = 1024;

/// Access tokens from the built-in issuer, on an operator's word.
#[derive(Clone)]
pub struct IssueToken {
    signer: Arc<dyn TokenSigner>,
    clock: Arc<dyn Clock>,
    clients: Clients,
}

impl IssueToken {
    pub fn new(signer: Arc<dyn TokenSigner>, clock: Arc<dyn Clock>, clients: Clients) -> Self {
        Self { signer, clock, clients }
    }

    pub async fn run(
        &self,
        sub: Sub,
        client_id: Option<&str>,
        scope: &str,
        ttl: TimeDelta,
    ) -> Result<String, UserError> {
        let client = self
            .clients
            .resolve(client_id)
            .map_err(|error| Invalid::new("client", error.to_string()))?;
        if !(TimeDelta::seconds(1)..=MAX_TOKEN_LIFETIME).contains(&ttl) {
            let reason = format!("must be from 1 second to {} days", MAX_TOKEN_LIFETIME.num_days());
            return Err(Invalid::new("ttl", reason).into());
        }
        if scope.len() > MAX_SCOPE_BYTES {
            return Err(
                Invalid::new("scope", format!("is longer than {MAX_SCOPE_BYTES} bytes")).into()
            );
        }
        let now = self.clock.now();
        let claims = AccessClaims::new(sub, client.to_owned(), scope.to_owned(), now, now + ttl);
        Ok(self.signer.sign(&claims).await?)
    }

    pub async fn public_keys(&self) -> Result<Vec<PublicKey>, StoreError> {
        self.signer.public_keys().await
    }
}
