//! Token introspection: RFC 7662.

use userme_domain::{Sub, Timestamp};

use super::{app_tokens::AppTokens, error::OidcError};
use crate::{DEFAULT_SCOPE, LoginCheck, UnknownClient, account::AccountError, session::Refresh};

/// What a token that works now stands for.
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ActiveToken {
    pub sub: Sub,
    pub username: Option<String>,
    pub client_id: String,
    pub scope: String,
    pub expires_at: Timestamp,
    pub issued_at: Option<Timestamp>,
    /// `None` for a refresh token.
    pub issuer: Option<String>,
}

pub struct Introspect<'a> {
    login: &'a LoginCheck,
    refresh: Option<&'a Refresh>,
    apps: Option<&'a AppTokens>,
}

impl<'a> Introspect<'a> {
    /// `refresh` and `apps` are `None` while they are switched off.
    pub fn new(
        login: &'a LoginCheck,
        refresh: Option<&'a Refresh>,
        apps: Option<&'a AppTokens>,
    ) -> Self {
        Self { login, refresh, apps }
    }

    /// A client with a secret, which the caller has checked, may ask about any access token and
    /// about its own refresh tokens. An outage is an error, and never `None`.
    pub async fn run(
        &self,
        token: &str,
        client_id: Option<&str>,
    ) -> Result<Option<ActiveToken>, OidcError> {
        let clients = self.login.clients();
        let client_id = clients.resolve(client_id)?;
        if !clients.has_secret(client_id) {
            return Err(UnknownClient::without_secret(client_id).into());
        }
        // A JWT has dots and a refresh token has none, so a JWT is answered from the caches alone.
        if !token.contains('.') {
            let kinds = [(self.apps.map(|apps| &apps.refresh), self.apps), (self.refresh, None)];
            for (refresh, apps) in kinds {
                if let Some(refresh) = refresh
                    && refresh.knows(token).await?
                {
                    return refresh_token(refresh, apps, token, client_id).await;
                }
            }
        }
        self.access_token(token).await
    }

    async fn access_token(&self, token: &str) -> Result<Option<ActiveToken>, OidcError> {
        let caller = match self.login.run(token, None).await {
            Ok(caller) => caller,
            Err(error) if error.is_outage() => return Err(AccountError::from(error).into()),
            Err(_) => return Ok(None),
        };
        let client_id = caller.client(self.login.clients());
        let profile = &caller.user.profile;
        Ok(self.login.clients().admits(client_id, profile).then(|| ActiveToken {
            sub: profile.sub.clone(),
            username: profile.username.as_ref().map(ToString::to_string),
            client_id: client_id.to_owned(),
            scope: caller.token.scope.clone(),
            expires_at: caller.token.expires_at,
            issued_at: caller.token.issued_at,
            issuer: Some(caller.token.issuer.name.clone()),
        }))
    }
}

async fn refresh_token(
    refresh: &Refresh,
    apps: Option<&AppTokens>,
    token: &str,
    client_id: &str,
) -> Result<Option<ActiveToken>, OidcError> {
    let Some((user, session, expires_at)) = refresh.inspect(token, client_id).await? else {
        return Ok(None);
    };
    let scope = match apps {
        Some(apps) => apps.sessions.scope_of(&session.id).await?,
        None => Some(DEFAULT_SCOPE.to_owned()),
    };
    Ok(scope.map(|scope| ActiveToken {
        username: user.profile.username.as_ref().map(ToString::to_string),
        sub: user.profile.sub,
        client_id: session.client_id,
        scope,
        expires_at,
        issued_at: None,
        issuer: None,
    }))
}
