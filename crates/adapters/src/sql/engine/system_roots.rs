//! Makes `sslrootcert=system` mean the system's store. An OpenSSL that is built in would look in
//! `/usr/local/ssl`, where it believes that it was installed.

use std::path::PathBuf;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

/// `conninfo`, with the store named by its path.
pub(crate) fn resolve(conninfo: &str) -> String {
    resolve_in(conninfo, |name| std::env::var(name).ok(), || openssl_probe::probe().cert_file)
}

fn resolve_in(
    conninfo: &str,
    variable: impl Fn(&str) -> Option<String>,
    store: impl FnOnce() -> Option<PathBuf>,
) -> String {
    let query = conninfo.split_once('?').map_or("", |(_, query)| query);
    let parameter = |name: &str, fallback: &str| {
        let given = query.rsplit('&').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='));
        given.map(str::to_owned).or_else(|| variable(fallback))
    };
    let applies = parameter("sslrootcert", "PGSSLROOTCERT").is_some_and(|root| root == "system")
        // libpq refuses any weaker mode, and must go on doing so.
        && parameter("sslmode", "PGSSLMODE").is_none_or(|mode| mode == "verify-full")
        // OpenSSL follows these by itself.
        && variable("SSL_CERT_FILE").or_else(|| variable("SSL_CERT_DIR")).is_none();
    match applies.then(store).flatten() {
        Some(path) => {
            let path = path.to_string_lossy();
            format!(
                "{conninfo}&sslmode=verify-full&sslrootcert={}",
                utf8_percent_encode(&path, NON_ALPHANUMERIC)
            )
        }
        None => conninfo.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_fully_verified_connection_gets_the_store() {
        for (query, set, gets_it) in [
            ("sslrootcert=system", ("", ""), true),
            ("sslmode=verify-full&sslrootcert=system", ("", ""), true),
            ("a=b", ("PGSSLROOTCERT", "system"), true),
            ("sslrootcert=ca.pem", ("PGSSLROOTCERT", "system"), false),
            ("sslrootcert=system&sslmode=require", ("", ""), false),
            ("sslrootcert=system", ("PGSSLMODE", "verify-ca"), false),
            ("sslrootcert=system", ("SSL_CERT_FILE", "ca.pem"), false),
            ("a=b", ("", ""), false),
        ] {
            let url = format!("postgres://db/app?{query}");
            let variable = |name: &str| (name == set.0).then(|| set.1.to_owned());
            let added = if gets_it { "&sslmode=verify-full&sslrootcert=%2Froots" } else { "" };
            assert_eq!(
                resolve_in(&url, variable, || Some("/roots".into())),
                format!("{url}{added}")
            );
        }
    }
}
