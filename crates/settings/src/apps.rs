//! The settings of the apps that users sign in to: `[[clients]]` and `[[protected_apps]]`.

use serde::Deserialize;
use url::Url;
use userme_app::{RegisteredClient, protected_apps};
use userme_domain::Invalid;

use crate::{
    checks::{require, web_url},
    values::{list, some_parsed, some_within},
};

const MIN_SECRET_CHARS: usize = 16;
/// A browser would run or show what follows these, and not hand it to an app.
const UNSAFE_SCHEMES: [&str; 6] = ["javascript", "data", "vbscript", "file", "blob", "about"];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Client {
    pub id: String,
    #[serde(default, deserialize_with = "some_within::<_, 1, 100>")]
    pub max_sessions: Option<u32>,
    secret: Option<String>,
    #[serde(default, deserialize_with = "list")]
    pub(crate) redirect_urls: Vec<String>,
    #[serde(default, deserialize_with = "list")]
    post_logout_redirect_urls: Vec<String>,
    #[serde(default, deserialize_with = "some_parsed")]
    pub backchannel_logout_url: Option<Url>,
    #[serde(default, deserialize_with = "list")]
    groups: Vec<String>,
    #[serde(default)]
    require_pkce: bool,
}

impl Client {
    pub(crate) fn registered(&self) -> RegisteredClient {
        let mut client = RegisteredClient::new(self.id.clone(), self.secret.as_deref());
        client.redirect_urls.clone_from(&self.redirect_urls);
        client.post_logout_redirect_urls.clone_from(&self.post_logout_redirect_urls);
        client.groups.clone_from(&self.groups);
        client.require_pkce = self.require_pkce;
        client
    }

    /// `index` is its place in the list.
    pub(crate) fn check(&self, index: usize) -> Result<(), Invalid> {
        let key = |name: &str| format!("clients[{index}].{name}");
        require(
            self.secret.as_ref().is_none_or(|secret| secret.chars().count() >= MIN_SECRET_CHARS),
            &key("secret"),
            &format!(
                "must have at least {MIN_SECRET_CHARS} characters, as from: openssl rand -hex 32"
            ),
        )?;
        for (name, urls) in [
            ("redirect_urls", &self.redirect_urls),
            ("post_logout_redirect_urls", &self.post_logout_redirect_urls),
        ] {
            let reason = "must be whole URLs in ASCII, with no # and no *";
            require(urls.iter().all(|url| is_redirect_url(url)), &key(name), reason)?;
        }
        for (name, is_set) in [
            ("post_logout_redirect_urls", !self.post_logout_redirect_urls.is_empty()),
            ("backchannel_logout_url", self.backchannel_logout_url.is_some()),
            ("require_pkce", self.require_pkce),
        ] {
            let has_effect = !is_set || !self.redirect_urls.is_empty();
            require(has_effect, &key(name), "has no effect without redirect_urls")?;
        }
        if let Some(url) = &self.backchannel_logout_url {
            web_url(&key("backchannel_logout_url"), url.as_str())?;
            // The id names the client's backlog in the metrics.
            require(
                !self.id.contains(['"', '\\']),
                &key("id"),
                "cannot hold quotes or backslashes",
            )?;
        }
        Ok(())
    }
}

fn is_redirect_url(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_graphic() && !b"#*".contains(&byte))
        && Url::parse(text).is_ok_and(|url| !UNSAFE_SCHEMES.contains(&url.scheme()))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ProtectedApp {
    url: String,
    #[serde(default, deserialize_with = "list")]
    groups: Vec<String>,
}

impl ProtectedApp {
    /// `index` is its place in the list.
    pub(crate) fn read(&self, index: usize) -> Result<protected_apps::ProtectedApp, Invalid> {
        let key = format!("protected_apps[{index}].url");
        let url = web_url(&key, &self.url)?;
        let is_origin = url.as_str() == format!("{}/", url.origin().ascii_serialization());
        require(
            is_origin,
            &key,
            "must be an origin such as https://reports.example, with no path",
        )?;
        Ok(protected_apps::ProtectedApp::new(&url, self.groups.clone()))
    }
}
