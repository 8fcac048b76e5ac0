use std::sync::Arc;

use userme_ports::{AppSessions, RefreshTokens};

use super::{app_tokens::AppTokens, authorize::Authorize, id_token::IdTokens, logout::Logout};
use crate::{
    authn::Dependencies,
    session::{AppSessionStarter, Grants},
};

/// The use cases of the authorization code flow.
#[derive(Clone)]
#[non_exhaustive]
pub struct OpenIdProvider {
    pub authorize: Authorize,
    pub tokens: AppTokens,
    pub logout: Logout,
}

impl OpenIdProvider {
    /// `sessions` and `refresh_tokens` are views of the store that `shared` writes to.
    pub fn new(
        mut shared: Dependencies,
        sessions: Arc<dyn AppSessions>,
        refresh_tokens: Arc<dyn RefreshTokens>,
        grants: Grants,
        id_tokens: IdTokens,
    ) -> Self {
        shared.authenticator = shared.authenticator.starting_apps(AppSessionStarter {
            store: sessions.clone(),
            sessions: shared.sessions.clone(),
            policy: grants.policy.clone(),
        });
        Self {
            authorize: Authorize::new(&shared, id_tokens.clone()),
            logout: Logout::new(shared.clients.clone(), id_tokens.clone()),
            tokens: AppTokens::new(&shared, sessions, refresh_tokens, grants, id_tokens),
        }
    }
}
