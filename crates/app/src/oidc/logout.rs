//! OpenID Connect RP-Initiated Logout 1.0.

use userme_domain::excerpt;

use super::{
    error::OidcError,
    id_token::{Hint, IdTokens},
    redirect::{Parameters, is_registered, query, with_query},
};
use crate::{Clients, session::BrowserSession};

const MAX_STATE_BYTES: usize = 4096;

/// How to answer a logout request. Ending the browser session ends its apps' sessions too.
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LogoutPlan {
    /// Nothing shows that the request comes from an app of this session, so any site may have made it.
    pub needs_confirmation: bool,
    /// The registered address to go to afterwards.
    pub redirect: Option<String>,
    /// The request without its hint, for the confirmation form to repeat.
    pub fields: Vec<(&'static str, String)>,
}

#[derive(Clone)]
pub struct Logout {
    clients: Clients,
    id_tokens: IdTokens,
}

impl Logout {
    pub(super) fn new(clients: Clients, id_tokens: IdTokens) -> Self {
        Self { clients, id_tokens }
    }

    pub async fn plan(
        &self,
        parameters: &[(&str, &str)],
        session: Option<&BrowserSession>,
    ) -> Result<LogoutPlan, OidcError> {
        let invalid = |reason: &str| OidcError::InvalidRequest(reason.to_owned());
        let parameters = Parameters(parameters);
        parameters.check_unique(&[
            "id_token_hint",
            "client_id",
            "post_logout_redirect_uri",
            "state",
        ])?;
        let hint = match parameters.get("id_token_hint") {
            Some(token) => {
                let hint = self.id_tokens.read_hint(token).await?;
                Some(
                    hint.ok_or_else(|| invalid("id_token_hint is not an ID token of this issuer"))?,
                )
            }
            None => None,
        };
        let client_id = match (&hint, parameters.get("client_id")) {
            (Some(hint), Some(id)) if hint.aud != id => {
                return Err(invalid("id_token_hint belongs to another client than client_id"));
            }
            (Some(hint), _) => Some(hint.aud.as_str()),
            (None, id) => id,
        };
        let state = parameters.get("state");
        if state.is_some_and(|state| state.len() > MAX_STATE_BYTES) {
            return Err(invalid(&format!("state is longer than {MAX_STATE_BYTES} bytes")));
        }
        // An address that no client stands behind is not followed, but the user can still sign out.
        let address = parameters.get("post_logout_redirect_uri").filter(|_| client_id.is_some());
        if let (Some(client_id), Some(address)) = (client_id, address) {
            self.check_address(client_id, address)?;
        }
        let fields =
            [("client_id", client_id), ("post_logout_redirect_uri", address), ("state", state)];
        Ok(LogoutPlan {
            needs_confirmation: session
                .is_some_and(|session| !hint.as_ref().is_some_and(|hint| is_from(hint, session))),
            redirect: address.map(|address| with_query(address, &query([("state", state)]))),
            fields: fields
                .into_iter()
                .filter_map(|(name, value)| Some((name, value?.to_owned())))
                .collect(),
        })
    }

    fn check_address(&self, client_id: &str, address: &str) -> Result<(), OidcError> {
        let is_theirs = self.clients.get(client_id).is_some_and(|client| {
            is_registered(&client.post_logout_redirect_urls, address)
                || is_registered(&client.redirect_urls, address)
        });
        if is_theirs {
            return Ok(());
        }
        Err(OidcError::InvalidRequest(format!(
            "post_logout_redirect_uri {} is not among the client's post_logout_redirect_urls",
            excerpt(address)
        )))
    }
}

/// The time of the sign-in serves if the app has already revoked its own session.
fn is_from(hint: &Hint, browser: &BrowserSession) -> bool {
    let user = &browser.caller.user;
    let is_on_device = user
        .sessions
        .iter()
        .any(|session| session.id == hint.sid && session.device_id == browser.device_id);
    hint.sub == user.profile.sub.as_str()
        && (is_on_device || hint.auth_time == browser.authentication.at.timestamp())
}
