use url::{Position, Url, form_urlencoded};

/// A cookie's token has this scope alone.
pub(super) const COOKIE_SCOPE: &str = "userme:cookie";
/// A longer address is not returned to. It travels inside two other addresses.
const MAX_TARGET_BYTES: usize = 2048;

/// One `[[protected_apps]]` block.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ProtectedApp {
    origin: String,
    host: String,
    pub(super) groups: Vec<String>,
}

impl ProtectedApp {
    /// The path on the app's host at which a code becomes a cookie. The app itself never sees it.
    pub const CALLBACK: &str = "/_userme/callback";

    /// Only the origin of `url` counts. With any `groups`, only a member of one of them gets in.
    pub fn new(url: &Url, groups: Vec<String>) -> Self {
        let host = url[Position::BeforeHost..Position::AfterPort].to_owned();
        Self { origin: url.origin().ascii_serialization(), host, groups }
    }

    pub fn origin(&self) -> &str {
        &self.origin
    }

    /// With its port, unless that is the scheme's own. Proxies name the app by it.
    pub fn host(&self) -> &str {
        &self.host
    }

    /// The address of a path and query on this app. Nothing in `target` can lead to another host.
    pub fn page(&self, target: &str) -> String {
        format!("{}{}", self.origin, Self::usable_target(target))
    }

    /// `target`, if it is a path that can be returned to, or else the front page.
    pub fn usable_target(target: &str) -> &str {
        let is_usable = target.starts_with('/')
            && !target.starts_with(Self::CALLBACK)
            && target.len() <= MAX_TARGET_BYTES
            && target.bytes().all(|byte| byte.is_ascii_graphic());
        if is_usable { target } else { "/" }
    }

    pub(super) fn callback(&self, code: &str, target: &str) -> String {
        let query = form_urlencoded::Serializer::new(String::new())
            .extend_pairs([("code", code), ("to", Self::usable_target(target))])
            .finish();
        format!("{}{}?{query}", self.origin, Self::CALLBACK)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_target_leads_off_the_apps_host() {
        let app = ProtectedApp::new(&"https://app.example:8443".parse().unwrap(), Vec::new());
        assert_eq!(app.host(), "app.example:8443");
        assert_eq!(app.page("/a?b=1&c=%2F"), "https://app.example:8443/a?b=1&c=%2F");
        for target in [
            "//other.example",
            "/\\other.example",
            "@other.example",
            ".other.example",
            "/\r\nx: y",
            "",
        ] {
            let page: Url = app.page(target).parse().unwrap();
            assert_eq!(page.origin().ascii_serialization(), app.origin(), "{target}");
        }
    }
}
