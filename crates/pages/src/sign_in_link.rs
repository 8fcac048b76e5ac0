//! The address of the sign-in page, and the address that a sign-in returns to.
//!
//! All that a sign-in must remember is in its URL, so several tabs do not spoil each other.

use userme_web::Form;

use crate::ROOT;

const MAX_RETURN_BYTES: usize = 8192;

/// What a sign-in is asked to do. Each page on its way passes it on to the next.
#[derive(Clone, Copy)]
pub(crate) struct SignInLink<'a> {
    /// A path under [`ROOT`], with its query.
    pub(crate) return_to: &'a str,
    /// Filled in as the username or address.
    pub(crate) login_hint: Option<&'a str>,
    /// Ask even someone who is signed in.
    pub(crate) fresh: bool,
}

impl<'a> SignInLink<'a> {
    pub(crate) fn to(return_to: &'a str) -> Self {
        Self { return_to, login_hint: None, fresh: false }
    }

    /// A `return_to` that could lead off these pages is replaced by the account's page.
    pub(crate) fn from_query(query: &'a Form) -> Self {
        Self {
            return_to: Some(query.get("return_to")).filter(|url| is_own(url)).unwrap_or(ROOT),
            login_hint: query.non_blank("login_hint"),
            fresh: query.has("fresh"),
        }
    }

    pub(crate) fn url(&self) -> String {
        self.url_of("sign-in")
    }

    /// The same request, made of another page under [`ROOT`].
    pub(crate) fn url_of(&self, page: &str) -> String {
        self.url_at(&format!("{ROOT}/{page}"))
    }

    pub(crate) fn url_at(&self, path: &str) -> String {
        let parameters = [
            ("return_to", Some(self.return_to).filter(|url| *url != ROOT)),
            ("login_hint", self.login_hint),
            ("fresh", self.fresh.then_some("1")),
        ];
        let given = parameters.into_iter().filter_map(|(name, value)| Some((name, value?)));
        with_query(path, given)
    }
}

/// Adds parameters to a URL, which may have a query already.
pub(crate) fn with_query<'a>(
    url: &str,
    parameters: impl IntoIterator<Item = (&'a str, &'a str)>,
) -> String {
    let query = form_urlencoded::Serializer::new(String::new()).extend_pairs(parameters).finish();
    match (query.is_empty(), url.contains('?')) {
        (true, _) => url.to_owned(),
        (false, true) => format!("{url}&{query}"),
        (false, false) => format!("{url}?{query}"),
    }
}

/// The path may have no dot, escape or backslash, by which a browser could be led out of [`ROOT`].
fn is_own(url: &str) -> bool {
    let path = url.split_once('?').map_or(url, |(path, _)| path);
    url.len() <= MAX_RETURN_BYTES
        && url.bytes().all(|byte| byte.is_ascii_graphic())
        && path.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"/-_".contains(&byte))
        && path.strip_prefix(ROOT).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};
    use url::Url;

    use super::*;

    #[test]
    fn a_link_comes_back_whole() {
        let return_to = "/account/authorize?a=https%3A%2F%2Fapp.example&b=x+y";
        let url = SignInLink { return_to, login_hint: Some("安&a=b"), fresh: true }.url();
        let query = Form::parse(url.strip_prefix("/account/sign-in?").unwrap().as_bytes());
        let link = SignInLink::from_query(&query);
        assert_eq!(
            (link.return_to, link.login_hint, link.fresh),
            (return_to, Some("安&a=b"), true)
        );
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn a_browser_stays_on_the_pages(url in r"(/account){0,2}(/|\\|\.\.|%2e|@|\?|#|\t|:|x){0,6}") {
            if is_own(&url) {
                let reached = Url::parse("https://id.example/account/sign-in").unwrap().join(&url).unwrap();
                prop_assert_eq!(reached.host_str(), Some("id.example"));
                prop_assert_eq!(reached.path().split('/').nth(1), Some("account"));
            }
        }
    }
}
