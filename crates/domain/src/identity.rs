//! Who someone is at a third party, and how that becomes links on their user.

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::{DEVICE_PROVIDER, Membership, Provider, TICKET_PROVIDER, User};

/// The link that holds WeChat's union id, which the apps of one owner share.
pub const UNION_PROVIDER: &str = "wechat-unionid";
/// Links with a meaning of their own, which no third party may be named after.
pub const RESERVED_PROVIDERS: [&str; 5] =
    [DEVICE_PROVIDER, TICKET_PROVIDER, UNION_PROVIDER, "email", "phone"];
/// In a link's `meta`. It marks the link's id as a WeChat open id.
const WECHAT_APP: &str = "appid";

/// What a provider says of the person who signed in. A text is empty when unknown.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Identity {
    /// Their id there, which never changes and is never given to another.
    pub id: String,
    pub name: String,
    pub picture: String,
    /// Their page there.
    pub url: String,
    /// Their email, only if the provider says that it has verified it.
    pub email: String,
    /// Their phone with its country code, only if the provider says that it has verified it.
    pub phone: String,
    /// The WeChat app whose open id `id` is.
    pub wechat_app: String,
    pub wechat_union_id: String,
    /// Their place in a company, if the provider is its directory.
    pub membership: Option<Membership>,
}

impl Identity {
    pub fn new(id: impl Into<String>) -> Self {
        Self { id: id.into(), ..Self::default() }
    }

    /// Its link at `provider`, and then that of its union id. A detail that breaks a rule is left out.
    pub fn links(&self, provider: &str) -> Vec<Provider> {
        let mut bare = Provider::new(provider, &self.id);
        bare.meta
            .merge(self.open_id().map(|_| (WECHAT_APP.to_owned(), Some(self.wechat_app.clone()))));
        let Self { name, picture, url, .. } = self.clone();
        let full = Some(Provider { name, picture, url, ..bare.clone() })
            .filter(|full| full.validate().is_ok());
        let union = Some(&self.wechat_union_id).filter(|id| !id.is_empty());
        [full.unwrap_or(bare)]
            .into_iter()
            .chain(union.map(|id| Provider::new(UNION_PROVIDER, id)))
            .collect()
    }

    pub fn open_id(&self) -> Option<&str> {
        (!self.wechat_app.is_empty()).then_some(&self.id)
    }
}

impl Provider {
    pub(crate) fn is_wechat(&self) -> bool {
        self.meta.get(WECHAT_APP).is_some()
    }
}

impl User {
    /// Adds the links that the user lacks. One that an import brought learns that it is WeChat's.
    pub fn link(&mut self, links: &[Provider]) {
        for link in links {
            match self.profile.providers.iter_mut().find(|own| own.key() == link.key()) {
                Some(own) if link.is_wechat() && !own.is_wechat() => {
                    own.meta.merge([(WECHAT_APP.to_owned(), link.meta.get(WECHAT_APP).cloned())]);
                }
                Some(_) => {}
                None => self.profile.providers.push(link.clone()),
            }
        }
    }

    /// With a WeChat link go the union id and `open_id`, either of which would bring it back.
    pub fn unlink(&mut self, provider: &str) {
        let before = self.profile.providers.clone();
        self.profile.providers.retain(|link| link.id != provider);
        self.complete_unlinking(&before);
    }
}

/// PKCE's `code_challenge`, by the method S256.
pub fn pkce_challenge(verifier: &str) -> String {
    BASE64_URL_SAFE_NO_PAD.encode(Sha256::digest(verifier))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_challenge_is_that_of_rfc_7636() {
        assert_eq!(
            super::pkce_challenge("dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk"),
            "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM"
        );
    }
}
