//! What the settings of SMS gateways and of providers share.

use url::Url;
use userme_domain::Invalid;

/// Declares `$name`, which deserializes like an enum of the listed settings types, and holds the
/// chosen one as a `$shared`. A variant's name, in kebab case, is its `kind` in the settings file.
macro_rules! kinds {
    ($(#[$doc:meta])* $name:ident: $shared:ident { $($kind:ident($settings:ty),)+ }) => {
        $(#[$doc])*
        pub struct $name(Box<dyn $shared + Send + Sync>);

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(value: D) -> Result<Self, D::Error> {
                #[derive(serde::Deserialize)]
                #[serde(rename_all = "kebab-case")]
                enum Kind {
                    $($kind(Box<$settings>),)+
                }
                Ok(match Kind::deserialize(value)? {
                    $(Kind::$kind(settings) => Self(settings),)+
                })
            }
        }
    };
}
pub(crate) use kinds;

pub(crate) fn required<'a>(key: &str, value: &'a str) -> Result<&'a str, Invalid> {
    if value.is_empty() { Err(Invalid::new(key, "is needed for this kind")) } else { Ok(value) }
}

/// Parses the setting `key` as an http or https URL.
pub fn web_url(key: &str, text: &str) -> Result<Url, Invalid> {
    let url = Url::parse(text).ok().filter(|url| ["http", "https"].contains(&url.scheme()));
    url.ok_or_else(|| Invalid::new(key, "must be an http or https URL"))
}
