//! How times, providers, sign-in methods and user agents are shown to a user.

use userme_app::session::BROWSER_CLIENT;
use userme_domain::Timestamp;

use crate::request::PageRequest;

/// Each mark in a user agent, and the name that it stands for. The first that is found counts,
/// since most browsers also carry the marks of those further down.
const BROWSERS: [(&str, &str); 8] = [
    ("MicroMessenger/", "WeChat"),
    ("Edg", "Edge"),
    ("OPR/", "Opera"),
    ("Firefox/", "Firefox"),
    ("FxiOS/", "Firefox"),
    ("CriOS/", "Chrome"),
    ("Chrome/", "Chrome"),
    ("Safari/", "Safari"),
];
const SYSTEMS: [(&str, &str); 7] = [
    ("iPhone", "iPhone"),
    ("iPad", "iPad"),
    ("Android", "Android"),
    ("Windows", "Windows"),
    ("Macintosh", "macOS"),
    ("CrOS", "ChromeOS"),
    ("Linux", "Linux"),
];

impl PageRequest {
    pub(crate) fn time(&self, time: &Timestamp) -> String {
        time.format("%Y-%m-%d %H:%M UTC").to_string()
    }

    /// A provider's id, with a capital letter.
    pub(crate) fn provider_name(&self, id: &str) -> String {
        match id {
            "github" => "GitHub".into(),
            "gitlab" => "GitLab".into(),
            "wechat" => self.t("provider-wechat"),
            "wecom" => self.t("provider-wecom"),
            _ => {
                let mut letters = id.chars();
                letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
            }
        }
    }

    pub(crate) fn method_name(&self, method: &str) -> String {
        match method {
            "password" => self.t("password"),
            "email" => self.t("method-email"),
            "phone" => self.t("method-phone"),
            "custom" => self.t("method-ticket"),
            "passkey" => self.t("passkey"),
            "link" => self.t("method-link"),
            provider => self.provider_name(provider),
        }
    }

    pub(crate) fn client_name(&self, client_id: &str) -> String {
        match client_id {
            BROWSER_CLIENT => self.t("client-browser"),
            other => other.to_owned(),
        }
    }

    pub(crate) fn device_name(&self, user_agent: &str) -> String {
        match (name_in(user_agent, &BROWSERS), name_in(user_agent, &SYSTEMS)) {
            (Some(browser), Some(system)) => {
                self.t_with("device-name", [("browser", browser), ("system", system)])
            }
            _ if user_agent.trim().is_empty() => self.t("device-unknown"),
            _ => user_agent.to_owned(),
        }
    }
}

fn name_in(user_agent: &str, names: &[(&str, &'static str)]) -> Option<&'static str> {
    names.iter().find(|(mark, _)| user_agent.contains(mark)).map(|(_, name)| *name)
}
