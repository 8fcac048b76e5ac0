//! The `provider_token`: an identity that has been proved, kept for one device and one use.

use chrono::TimeDelta;
use userme_domain::{Identity, Invalid, hex_digest, random_text};
use userme_ports::StoreError;

use crate::authn::{AuthError, Dependencies, RequestContext};

pub const PROVIDER_TOKEN_LIFETIME: TimeDelta = TimeDelta::hours(1);

pub(crate) struct ProviderToken {
    pub(crate) provider: String,
    pub(crate) identity: Identity,
    key: String,
}

impl ProviderToken {
    pub(crate) async fn issue(
        door: &Dependencies,
        provider: &str,
        mut identity: Identity,
        visit: &RequestContext,
    ) -> Result<String, StoreError> {
        let token = random_text::<32>();
        let value = serde_json::json!([provider, fields(&mut identity)]).to_string();
        door.stash
            .put(vec![(key(&token, visit), value)], door.now() + PROVIDER_TOKEN_LIFETIME)
            .await?;
        Ok(token)
    }

    pub(crate) async fn read(
        door: &Dependencies,
        token: &str,
        visit: &RequestContext,
    ) -> Result<Self, AuthError> {
        let (key, mut identity) = (key(token, visit), Identity::default());
        let value = door.stash.get(&key, door.now()).await?.unwrap_or_default();
        let (provider, values): (String, Vec<String>) =
            serde_json::from_str(&value).map_err(|_| dead())?;
        fields(&mut identity).into_iter().zip(values).for_each(|(field, value)| *field = value);
        Ok(Self { provider, identity, key })
    }

    pub(crate) async fn spend(&self, door: &Dependencies) -> Result<(), AuthError> {
        if door.stash.take(&self.key, door.now()).await? { Ok(()) } else { Err(dead().into()) }
    }
}

fn fields(identity: &mut Identity) -> [&mut String; 8] {
    let Identity { id, name, picture, url, email, phone, wechat_app, wechat_union_id, .. } =
        identity;
    [id, name, picture, url, email, phone, wechat_app, wechat_union_id]
}

fn key(token: &str, visit: &RequestContext) -> String {
    hex_digest(&["provider token", token, visit.origin.device_id.as_deref().unwrap_or_default()])
}

pub(crate) fn dead() -> Invalid {
    Invalid::new("provider_token", "is unknown, expired, used up or another device's")
}
