//! Checks that the sections share. An error names its setting.

pub(crate) use userme_adapters::web_url;
use userme_domain::Invalid;

pub(crate) fn require(holds: bool, key: &str, reason: &str) -> Result<(), Invalid> {
    if holds { Ok(()) } else { Err(Invalid::new(key, reason)) }
}
