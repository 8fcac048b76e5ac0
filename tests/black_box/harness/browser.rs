//! A browser without a screen: it keeps cookies and posts forms. It follows no redirect.

use std::{cell::RefCell, collections::BTreeMap, rc::Rc};

use super::{Client, PASSWORD, Reply};

pub(crate) struct Browser {
    client: Client,
    cookies: Rc<RefCell<BTreeMap<String, String>>>,
}

impl Browser {
    pub(crate) fn new(client: &Client) -> Self {
        Self { client: client.clone(), cookies: Rc::default() }
    }

    /// The same browser, reaching another replica or sending other headers.
    pub(crate) fn through(&self, client: &Client) -> Self {
        Self { client: client.clone(), cookies: self.cookies.clone() }
    }

    /// Another browser, with a copy of this one's cookies.
    pub(crate) fn copy(&self) -> Self {
        Self { client: self.client.clone(), cookies: Rc::new((*self.cookies).clone()) }
    }

    pub(crate) fn cookie(&self, name: &str) -> String {
        self.cookies.borrow()[name].clone()
    }

    pub(crate) fn get(&self, path: &str) -> Reply {
        self.send("GET", path, String::new())
    }

    /// Posts exactly these fields.
    pub(crate) fn post(&self, path: &str, fields: &[(&str, &str)]) -> Reply {
        let body = form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).finish();
        self.send("POST", path, body)
    }

    /// Opens a page, and posts these fields to it with its CSRF token.
    #[track_caller]
    pub(crate) fn submit(&self, path: &str, fields: &[(&str, &str)]) -> Reply {
        let token = self.get(path).field("form_key");
        self.post(path, &[fields, &[("form_key", token.as_str())]].concat())
    }

    pub(crate) fn try_sign_in(&self, name: &str, password: &str) -> Reply {
        self.submit("/account/sign-in?fresh=1", &[("username", name), ("password", password)])
    }

    /// Signs `ann` in.
    #[track_caller]
    pub(crate) fn sign_in(&self) {
        assert_eq!(self.try_sign_in("ann", PASSWORD).location(), "/account");
    }

    pub(crate) fn is_signed_in(&self) -> bool {
        self.get("/account").status == 200
    }

    fn send(&self, method: &str, path: &str, body: String) -> Reply {
        let mut cookies = self.cookies.borrow_mut();
        let pairs: Vec<_> = cookies.iter().map(|(name, value)| format!("{name}={value}")).collect();
        let client = self.client.with("cookie", &pairs.join("; "));
        let reply = client
            .with("content-type", "application/x-www-form-urlencoded")
            .send(method, path, body);
        for header in reply.headers.get_all("set-cookie") {
            let pair = header.to_str().unwrap().split(';').next().unwrap();
            match pair.split_once('=').unwrap() {
                (name, "") => cookies.remove(name),
                (name, value) => cookies.insert(name.to_owned(), value.to_owned()),
            };
        }
        reply
    }
}

impl Reply {
    /// Where a 303 leads.
    #[track_caller]
    pub(crate) fn location(&self) -> &str {
        assert_eq!(self.status, 303, "{}", self.text);
        self.header("location")
    }

    /// The value of a page's first input with this name.
    #[track_caller]
    pub(crate) fn field(&self, name: &str) -> String {
        let Some((_, rest)) = self.text.split_once(&format!("name=\"{name}\" value=\"")) else {
            panic!("no field {name}: {} {} {}", self.status, self.header("location"), self.text)
        };
        rest.split('"').next().unwrap().to_owned()
    }

    #[track_caller]
    pub(crate) fn says(&self, status: u16, words: &str) {
        assert!(
            self.status == status && self.text.contains(words),
            "{} {}",
            self.status,
            self.text
        );
    }
}
