//! What a person does in a browser: on the pages, at an OpenID client, and at an app behind a proxy.

use rand::seq::IndexedRandom;
use serde_json::json;

use super::people::{Credential, Story, Who};
use crate::harness::{Browser, Client};

pub(super) const SETTINGS: &str = "
    builtin_issuer.issuer = 'https://id.example'
    pages.enabled = true
    clients = [{ id = 'wiki', secret = 'a secret of the wiki', redirect_urls = ['https://wiki.example/cb'] }]
    protected_apps = [{ url = 'https://reports.example' }]
";
const PAGES_COOKIE: &str = "__Host-userme_session";
const APP_COOKIE: &str = "__Host-userme_app";
const APP_CHECK: &str = "/auth/v1/ext-authz-cookie/reports.example";

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cookie {
    Pages(String),
    App(String),
}

impl Cookie {
    /// The account that it opens now, and a client that sends it.
    pub(super) fn opens(&self, client: &Client) -> Option<(String, Client)> {
        let (name, value, path) = match self {
            Self::Pages(value) => (PAGES_COOKIE, value, "/account".to_owned()),
            Self::App(value) => (APP_COOKIE, value, format!("{APP_CHECK}/")),
        };
        let client = client.with("cookie", &format!("{name}={value}"));
        let reply = client.get(&path);
        let sub = match self {
            Self::Pages(value) => value.split_once('.').unwrap().1,
            Self::App(_) => reply.header("x-user-id"),
        };
        (reply.status == 200).then(|| (sub.to_owned(), client))
    }
}

impl Story<'_> {
    /// Signs in on one of the pages, enters both apps, and keeps all three credentials.
    pub(super) fn browse(&mut self, who: Who) -> Option<String> {
        let browser = Browser::new(&self.service.client.with("accept", "text/html"));
        let page = *["sign-in", "sign-in", "code", "sign-up", "reset"].choose(&mut self.random)?;
        let address = self.address(who);
        self.log.push(format!("{who:?}: open /account/{page}, as {address}"));
        self.sign_in_on(&browser, page, who, &address)?;
        let credentials = [
            Credential::Cookie(Cookie::Pages(browser.cookie(PAGES_COOKIE))),
            Credential::Cookie(Cookie::App(app_cookie(&browser))),
            Credential::Session { token: access_token(&browser, &self.service.client) },
        ];
        let subs = credentials.map(|held| self.enter(who, &held, false).map(|(sub, _)| sub));
        let agree = subs.iter().all(|sub| sub.is_some() && *sub == subs[0]);
        self.require(agree, &format!("the pages and the two apps open {subs:?}"));
        Some(format!("is in {}", subs[0].as_ref()?))
    }

    fn sign_in_on(&self, browser: &Browser, page: &str, who: Who, address: &str) -> Option<()> {
        let password = &self.person(who).password;
        if page != "sign-in" {
            let asked = browser.submit(&format!("/account/{page}"), &[("address", address)]);
            let code = self.service.code_at(address, page == "reset")?;
            let reply =
                browser.submit(asked.location(), &[("code", &code), ("password", password)]);
            self.answer_on_page(who, browser, &reply);
        }
        let is_right = |credential: &Credential| match credential {
            Credential::Password { name } => {
                let reply = browser.try_sign_in(name, password);
                self.answer_on_page(who, browser, &reply);
                reply.status == 303
            }
            _ => false,
        };
        (browser.is_signed_in() || self.credentials(who).iter().any(is_right)).then_some(())
    }
}

fn app_cookie(browser: &Browser) -> String {
    let to_pages = browser.get(&format!("{APP_CHECK}/"));
    let to_app = browser.get(&to_pages.location().replacen("https://id.example", "", 1));
    browser.get(&to_app.location().replacen("https://reports.example", APP_CHECK, 1));
    browser.cookie(APP_COOKIE)
}

fn access_token(browser: &Browser, client: &Client) -> String {
    let back = "https://wiki.example/cb";
    let request =
        format!("/account/authorize?response_type=code&client_id=wiki&redirect_uri={back}");
    let reply = browser.get(&request);
    let code = reply.location().split(['=', '&']).nth(1).unwrap();
    let exchange = json!({
        "grant_type": "authorization_code", "code": code, "redirect_uri": back,
        "client_id": "wiki", "client_secret": "a secret of the wiki",
    });
    client.post("token", exchange).ok()["access_token"].as_str().unwrap().to_owned()
}
