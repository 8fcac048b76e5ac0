//! Where a browser may be sent back to, and with what.

use url::form_urlencoded;

use super::error::OidcError;

/// RFC 8252: a native app listens on whichever port is free.
const LOOPBACK: [&str; 3] = ["http://127.0.0.1", "http://[::1]", "http://localhost"];

/// Compares the text, so that no two parsers can disagree. A loopback address that was registered
/// without a port stands for any port.
pub(super) fn is_registered(registered: &[String], url: &str) -> bool {
    let portless = without_loopback_port(url);
    registered.iter().any(|known| known == url || Some(known) == portless.as_ref())
}

fn without_loopback_port(url: &str) -> Option<String> {
    LOOPBACK.iter().find_map(|host| {
        let rest = url.strip_prefix(host)?.strip_prefix(':')?;
        let (port, path) = rest.split_at(rest.find(['/', '?']).unwrap_or(rest.len()));
        let is_port = port.bytes().all(|byte| byte.is_ascii_digit()) && port.parse::<u16>().is_ok();
        is_port.then(|| format!("{host}{path}"))
    })
}

/// The pairs that have a value, form-encoded.
pub(super) fn query<'a>(pairs: impl IntoIterator<Item = (&'a str, Option<&'a str>)>) -> String {
    let given = pairs.into_iter().filter_map(|(name, value)| Some((name, value?)));
    form_urlencoded::Serializer::new(String::new()).extend_pairs(given).finish()
}

/// Keeps the query that `url` was registered with.
pub(super) fn with_query(url: &str, query: &str) -> String {
    match query {
        "" => url.to_owned(),
        _ => format!("{url}{}{query}", if url.contains('?') { '&' } else { '?' }),
    }
}

/// The parameters of a request from a browser.
#[derive(Clone, Copy)]
pub(super) struct Parameters<'a>(pub(super) &'a [(&'a str, &'a str)]);

impl<'a> Parameters<'a> {
    /// RFC 6749: one without a value counts as absent.
    pub(super) fn get(self, name: &str) -> Option<&'a str> {
        self.values(name).next()
    }

    /// Fails if any of `names` is given twice.
    pub(super) fn check_unique(self, names: &[&str]) -> Result<(), OidcError> {
        match names.iter().find(|name| self.values(name).count() > 1) {
            Some(name) => Err(OidcError::InvalidRequest(format!("{name} is given twice"))),
            None => Ok(()),
        }
    }

    fn values(self, name: &str) -> impl Iterator<Item = &'a str> {
        let given = self.0.iter().filter(move |(key, value)| *key == name && !value.is_empty());
        given.map(|(_, value)| *value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_port_of_a_portless_loopback_address_may_differ() {
        let registered =
            ["https://app.example/cb", "http://127.0.0.1/cb", "http://[::1]:7/cb", "app.x:/cb"]
                .map(String::from);
        for (url, matches) in [
            ("https://app.example/cb", true),
            ("app.x:/cb", true),
            ("http://127.0.0.1:49152/cb", true),
            ("http://[::1]:7/cb", true),
            ("http://[::1]:8/cb", false),
            ("https://app.example:443/cb", false),
            ("https://APP.example/cb", false),
            ("https://app.example/cb/", false),
            ("https://app.example/cb?x=1", false),
            ("https://app.example/x/../cb", false),
            ("http://127.0.0.1:1@other.example/cb", false),
            ("http://127.0.0.1:+1/cb", false),
            ("http://127.0.0.1:99999/cb", false),
            ("http://localhost:1/cb", false),
        ] {
            assert_eq!(is_registered(&registered, url), matches, "{url}");
        }
    }
}
