//! Token revocation: RFC 7009.

use super::{app_tokens::AppTokens, error::OidcError};
use crate::{
    LoginCheck, LoginError, RegisteredClient,
    account::AccountError,
    session::{Devices, Refresh},
};

/// Ends the session of an access or refresh token.
pub struct Revoke<'a> {
    login: &'a LoginCheck,
    devices: &'a Devices,
    refreshes: [Option<&'a Refresh>; 2],
}

impl<'a> Revoke<'a> {
    /// `refresh` and `apps` are `None` while they are switched off.
    pub fn new(
        login: &'a LoginCheck,
        devices: &'a Devices,
        refresh: Option<&'a Refresh>,
        apps: Option<&'a AppTokens>,
    ) -> Self {
        Self { login, devices, refreshes: [refresh, apps.map(|apps| &apps.refresh)] }
    }

    /// An unknown token is no error. The caller has checked the secret of `client_id`.
    pub async fn run(&self, token: &str, client_id: Option<&str>) -> Result<(), OidcError> {
        // Our refresh tokens first: a verifier may show what it is given to an outside issuer.
        for refresh in self.refreshes.into_iter().flatten() {
            if refresh.knows(token).await? {
                if let Some(owner) = refresh.client_of(token).await? {
                    self.check_owner(client_id, &owner)?;
                }
                return Ok(refresh.revoke(token).await?);
            }
        }
        match self.login.holder(token).await {
            Ok(Some(caller)) => {
                self.check_owner(client_id, caller.client(self.login.clients()))?;
                Ok(self.devices.sign_out(&caller).await.map_err(AccountError::from)?)
            }
            Ok(None) | Err(LoginError::Refused(_)) => Ok(()),
            Err(outage) => Err(AccountError::from(outage).into()),
        }
    }

    /// A client revokes only its own tokens. Between clients that have neither a secret nor
    /// redirect addresses, holding the token is enough.
    fn check_owner(&self, caller: Option<&str>, owner: &str) -> Result<(), OidcError> {
        let clients = self.login.clients();
        let is_strict = |id: &str| {
            clients.has_secret(id) || clients.get(id).is_some_and(RegisteredClient::speaks_openid)
        };
        if caller.is_some_and(|caller| caller != owner && (is_strict(caller) || is_strict(owner))) {
            return Err(OidcError::InvalidGrant("the token belongs to another client"));
        }
        Ok(clients.check_acts_for(caller, owner)?)
    }
}
