use serde_json::Value;
use url::Url;
use userme_domain::excerpt;

use crate::http::{Http, shown};

/// An OpenID Connect issuer's discovery document.
pub(crate) struct Discovery {
    url: Url,
    pub(crate) document: Value,
}

impl Discovery {
    /// Asks the first of the issuer's `spellings`.
    pub(crate) async fn fetch(http: &Http, spellings: &[String]) -> Result<Self, String> {
        let base = spellings.first().map_or("", |issuer| issuer.trim_end_matches('/'));
        let url = Url::parse(&format!("{base}/.well-known/openid-configuration"))
            .map_err(|error| error.to_string())?;
        let document = http.get(&url, |request| request).await?.successful()?.json()?;
        let named = document["issuer"].as_str().unwrap_or_default();
        if !spellings
            .iter()
            .any(|issuer| issuer.trim_end_matches('/') == named.trim_end_matches('/'))
        {
            return Err(format!(
                "{} describes another issuer, \"{}\"",
                shown(&url),
                excerpt(named)
            ));
        }
        Ok(Self { url, document })
    }

    /// `fetch` overlooks a closing slash, but a token's `iss` is compared exactly.
    pub(crate) fn check_issuer(&self, spellings: &[String]) -> Result<(), String> {
        let named = self.document["issuer"].as_str().unwrap_or_default();
        if spellings.iter().any(|issuer| issuer == named) {
            return Ok(());
        }
        Err(format!(
            "the issuer must be written \"{}\", exactly; mind the closing slash",
            excerpt(named)
        ))
    }

    /// The texts of a list such as `response_types_supported`. `None` if the document has no such list.
    pub(crate) fn list(&self, name: &str) -> Option<Vec<&str>> {
        Some(self.document[name].as_array()?.iter().filter_map(Value::as_str).collect())
    }

    pub(crate) fn endpoint(&self, name: &str) -> Result<Url, String> {
        let url = self.document[name].as_str().and_then(|url| Url::parse(url).ok());
        url.filter(|url| ["https", self.url.scheme()].contains(&url.scheme())).ok_or_else(|| {
            format!("{} gives no {name} that is as secure as itself", shown(&self.url))
        })
    }
}
