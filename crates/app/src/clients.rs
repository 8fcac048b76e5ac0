use std::sync::Arc;

use userme_domain::{Profile, excerpt, hex_digest};

/// OAuth's `invalid_client`: the client is not known, or has not proved who it is.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("client_id {id} {}", if *.lacks_secret { LACKS_SECRET } else { UNKNOWN })]
pub struct UnknownClient {
    id: String,
    lacks_secret: bool,
}

const UNKNOWN: &str = "is not the environment id or a configured client";
const LACKS_SECRET: &str = "must give its id and secret, and the secret is missing or wrong";

impl UnknownClient {
    /// For a request that needed the client's secret.
    pub fn without_secret(id: &str) -> Self {
        Self { id: excerpt(id), lacks_secret: true }
    }

    pub fn lacks_secret(&self) -> bool {
        self.lacks_secret
    }
}

/// What the settings say of a client besides its id.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct RegisteredClient {
    pub id: String,
    secret_digest: Option<String>,
    /// With any, it is an OpenID client.
    pub redirect_urls: Vec<String>,
    pub post_logout_redirect_urls: Vec<String>,
    /// With any, only a member of one of them gets in.
    pub groups: Vec<String>,
    /// A client without a secret needs PKCE whatever this says.
    pub require_pkce: bool,
}

impl RegisteredClient {
    pub fn new(id: String, secret: Option<&str>) -> Self {
        Self { id, secret_digest: secret.map(secret_digest), ..Self::default() }
    }

    pub fn has_secret(&self) -> bool {
        self.secret_digest.is_some()
    }

    pub fn speaks_openid(&self) -> bool {
        !self.redirect_urls.is_empty()
    }
}

/// Comparing digests keeps the comparison's timing from revealing the secret.
fn secret_digest(secret: &str) -> String {
    hex_digest(&["client secret", secret])
}

/// An empty list of groups lets everyone in.
pub(crate) fn is_member(groups: &[String], is_in_group: impl Fn(&str) -> bool) -> bool {
    groups.is_empty() || groups.iter().any(|group| is_in_group(group))
}

/// The applications that tokens may be meant for. The environment id is always one.
#[derive(Debug, Clone)]
pub struct Clients {
    env_id: String,
    ids: Vec<String>,
    registered: Arc<[RegisteredClient]>,
}

impl Clients {
    pub fn new(env_id: String, ids: Vec<String>) -> Self {
        Self { env_id, ids, registered: Arc::default() }
    }

    /// Clients that may have secrets, groups and redirect addresses.
    pub fn registered(env_id: String, clients: Vec<RegisteredClient>) -> Self {
        let ids = clients.iter().map(|client| client.id.clone()).collect();
        Self { env_id, ids, registered: clients.into() }
    }

    pub fn knows(&self, id: &str) -> bool {
        id == self.env_id || self.ids.iter().any(|known| known == id)
    }

    /// The given client, or the environment id when none is given.
    pub fn resolve<'a>(&'a self, client_id: Option<&'a str>) -> Result<&'a str, UnknownClient> {
        match client_id {
            None => Ok(&self.env_id),
            Some(id) if self.knows(id) => Ok(id),
            Some(id) => Err(UnknownClient { id: excerpt(id), lacks_secret: false }),
        }
    }

    pub fn get(&self, id: &str) -> Option<&RegisteredClient> {
        self.registered.iter().find(|client| client.id == id)
    }

    pub fn has_secret(&self, id: &str) -> bool {
        self.get(id).is_some_and(RegisteredClient::has_secret)
    }

    pub fn any_has_secret(&self) -> bool {
        self.registered.iter().any(RegisteredClient::has_secret)
    }

    /// Refuses a client that has a secret, unless that is among `offered`. Any other passes, known or not.
    pub fn check_secret(
        &self,
        client_id: Option<&str>,
        offered: &[String],
    ) -> Result<(), UnknownClient> {
        let id = client_id.unwrap_or(&self.env_id);
        match self.get(id).and_then(|client| client.secret_digest.as_ref()) {
            Some(digest) if !offered.iter().any(|secret| secret_digest(secret) == *digest) => {
                Err(UnknownClient::without_secret(id))
            }
            _ => Ok(()),
        }
    }

    /// Refuses to act for an `owner` that has a secret, unless it is the `caller`, whose secret has been checked.
    pub fn check_acts_for(&self, caller: Option<&str>, owner: &str) -> Result<(), UnknownClient> {
        if self.has_secret(owner) && caller.unwrap_or(&self.env_id) != owner {
            return Err(UnknownClient::without_secret(owner));
        }
        Ok(())
    }

    /// Whether the client's groups let this user in.
    pub(crate) fn admits(&self, id: &str, profile: &Profile) -> bool {
        self.get(id)
            .is_none_or(|client| is_member(&client.groups, |group| profile.is_in_group(group)))
    }
}
