use std::{fmt, path::PathBuf, str::FromStr};

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use userme_domain::Invalid;

/// Added unless the URL has its own, so that a dead host costs seconds and not minutes.
const LIBPQ_DEFAULTS: [(&str, &str); 5] = [
    ("connect_timeout", "2"),
    ("tcp_user_timeout", "3000"),
    ("keepalives_idle", "2"),
    ("keepalives_interval", "1"),
    ("application_name", "userme"),
];

/// `sqlite://` and a file path, or `postgres://…`. It prints without its password.
#[derive(Clone, PartialEq, Eq)]
pub struct DatabaseUrl(pub(crate) Target);

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Target {
    Sqlite(PathBuf),
    Postgres { conninfo: String, address: String },
}

impl DatabaseUrl {
    pub fn is_sqlite(&self) -> bool {
        matches!(self.0, Target::Sqlite(_))
    }

    /// Whether it names a SQLite file that is not there.
    pub fn is_missing_file(&self) -> bool {
        matches!(&self.0, Target::Sqlite(path) if !path.exists())
    }

    /// In the place of any that the URL has. SQLite takes none.
    pub fn with_password(mut self, password: &str) -> Self {
        if let Target::Postgres { conninfo, .. } = &mut self.0 {
            conninfo.push_str(&format!(
                "&password={}",
                utf8_percent_encode(password, NON_ALPHANUMERIC)
            ));
        }
        self
    }
}

impl FromStr for DatabaseUrl {
    type Err = Invalid;

    fn from_str(url: &str) -> Result<Self, Invalid> {
        let target = match url.split_once("://") {
            Some(("sqlite", path)) => sqlite(path),
            Some(("postgres" | "postgresql", rest)) => postgres(url, rest),
            _ => Err("must start with sqlite:// or postgres://"),
        };
        target.map(Self).map_err(|reason| Invalid::new("database.url", reason))
    }
}

fn sqlite(path: &str) -> Result<Target, &'static str> {
    if path.contains('?') || path.contains(":memory:") || path.ends_with('/') {
        return Err("sqlite:// must be followed by the path of a file, and nothing else");
    }
    std::path::absolute(path)
        .map(Target::Sqlite)
        .map_err(|_| "sqlite:// must be followed by the path of a file")
}

fn postgres(url: &str, rest: &str) -> Result<Target, &'static str> {
    let (location, query) = rest.split_once('?').unwrap_or((rest, ""));
    let (credentials, address) = location.rsplit_once('@').unwrap_or(("", location));
    // libpq quotes what it cannot parse in its errors, which would put the password in a log.
    let bad_escape =
        |text: &str| !text.get(..2).is_some_and(|hex| hex.bytes().all(|b| b.is_ascii_hexdigit()));
    let cut_password =
        credentials.is_empty() && query.split('=').next().is_some_and(|name| name.contains('@'));
    if credentials.contains(['@', '/']) || cut_password || rest.split('%').skip(1).any(bad_escape) {
        return Err("write @, /, ? and % in a name or password as %40, %2F, %3F and %25");
    }
    let mut conninfo = url.trim_end_matches(['?', '&']).to_owned();
    for (name, value) in LIBPQ_DEFAULTS {
        if !query.split('&').any(|pair| pair.split('=').next() == Some(name)) {
            conninfo.push(if conninfo.contains('?') { '&' } else { '?' });
            conninfo.push_str(&format!("{name}={value}"));
        }
    }
    Ok(Target::Postgres { conninfo, address: address.to_owned() })
}

impl fmt::Display for DatabaseUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Target::Sqlite(path) => write!(f, "sqlite://{}", path.display()),
            Target::Postgres { address, .. } => write!(f, "postgres://{address}"),
        }
    }
}

impl fmt::Debug for DatabaseUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bad_url_is_refused_without_being_quoted() {
        for url in [
            "",
            "userme.db",
            "sqlite://",
            "sqlite://:memory:",
            "postgress://u:hunter2@db/app",
            "postgres://u:hunter2@x@db/app",
            "postgres://u:hunter2/x@db/app",
            "postgres://u:hunter2?x@db/app",
            "postgres://u:hunter2%zz@db/app",
        ] {
            let error = url.parse::<DatabaseUrl>().unwrap_err().to_string();
            assert!(
                error.starts_with("database.url") && !error.contains("hunter2"),
                "{url}: {error}"
            );
        }
    }

    #[test]
    fn own_options_win_and_secrets_do_not_print() {
        let url: DatabaseUrl =
            "postgres://u:hunter2@db/app?connect_timeout=9&password=x".parse().unwrap();
        assert_eq!(format!("{url:?}"), "postgres://db/app");
        let Target::Postgres { conninfo, .. } = url.0 else { panic!() };
        assert!(
            conninfo.contains("&tcp_user_timeout=3000") && !conninfo.contains("connect_timeout=2")
        );
    }
}
