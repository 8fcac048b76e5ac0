//! Merges the settings file with the environment variables that override it.

use std::{ffi::OsString, fs::File, io::Read, path::Path};

use anyhow::{Result, anyhow, ensure};
use config::{Config, FileFormat, Map, Value};

const PREFIX: &str = "USERME_";
const MAX_FILE_BYTES: u64 = 1 << 20;

/// The keys that variables set, each with its variable.
#[derive(Default)]
pub(crate) struct Overrides(Vec<(String, String)>);

impl Overrides {
    /// The variable that sets `key`, a part of it, or a list that it is in.
    pub(crate) fn variable(&self, key: &str) -> Option<&str> {
        let contains = |outer: &str, inner: &str| {
            inner
                .strip_prefix(outer)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
        };
        let found = self.0.iter().find(|(set, _)| contains(set, key) || contains(key, set));
        found.map(|(_, variable)| variable.as_str())
    }
}

pub(crate) fn read(path: &Path) -> Result<String> {
    let mut text = String::new();
    File::open(path)?.take(MAX_FILE_BYTES + 1).read_to_string(&mut text)?;
    ensure!(text.len() as u64 <= MAX_FILE_BYTES, "it is larger than {MAX_FILE_BYTES} bytes");
    Ok(text.trim_start_matches('\u{feff}').to_owned())
}

pub(crate) fn merge(
    toml: &str,
    variables: impl Iterator<Item = (OsString, OsString)>,
) -> Result<(Map<String, Value>, Overrides)> {
    let mut builder = Config::builder().add_source(config::File::from_str(toml, FileFormat::Toml));
    let mut overrides = Overrides::default();
    for (name, value) in variables {
        let Some((name, key)) = name.to_str().and_then(|name| Some((name, key_of(name)?))) else {
            continue;
        };
        let text = value.into_string().map_err(|_| anyhow!("{name} is not valid UTF-8"))?;
        let list = Some(&text)
            .filter(|text| text.starts_with('['))
            .and_then(|text| serde_json::from_str::<Value>(text).ok());
        builder = builder
            .set_override(&key, list.unwrap_or_else(|| text.into()))
            .map_err(|_| anyhow!("{name} is not a setting"))?;
        overrides.0.push((key, name.to_owned()));
    }
    let config = builder.build().map_err(|error| {
        anyhow!("the settings file is not valid TOML: {}", without_quote(&error))
    })?;
    Ok((config.cache.into_table()?, overrides))
}

/// `USERME_ISSUERS__0__JWKS_URL` is `issuers[0].jwks_url`.
fn key_of(variable: &str) -> Option<String> {
    let name = variable.strip_prefix(PREFIX)?;
    // Kubernetes sets these for each service whose name starts with userme.
    let is_service_link =
        !name.contains("__") && name.split('_').any(|word| ["SERVICE", "PORT"].contains(&word));
    if name == "CONFIG" || is_service_link {
        return None;
    }
    let part = |part: &str| {
        part.parse::<u8>()
            .map_or_else(|_| format!(".{}", part.to_lowercase()), |index| format!("[{index}]"))
    };
    Some(name.split("__").map(part).collect::<String>().trim_start_matches('.').to_owned())
}

/// Removes the source line that the TOML parser quotes, since it may hold a password.
fn without_quote(error: &config::ConfigError) -> String {
    let message = error.to_string();
    let is_quote = |line: &&str| {
        line.trim_start_matches(|c: char| c == ' ' || c.is_ascii_digit()).starts_with('|')
    };
    message
        .lines()
        .filter(|line| !is_quote(line) && !line.is_empty())
        .collect::<Vec<_>>()
        .join(": ")
}
