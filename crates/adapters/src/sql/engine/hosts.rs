//! Splits a libpq URL with several hosts into one URL for each host.
//!
//! libpq tries hosts in turn, so a silent one costs every new connection its whole timeout.

use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

/// One server that may be the primary.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Host {
    /// For errors. Empty if it is the only one.
    pub(super) name: String,
    pub(super) conninfo: String,
}

/// `conninfo` has a query. `variable` reads the environment, which libpq falls back on.
pub(super) fn split(conninfo: &str, variable: impl Fn(&str) -> Option<String>) -> Vec<Host> {
    let (location, query) = conninfo.split_once('?').unwrap_or((conninfo, ""));
    let (hosts, ports) = authority(location);
    let parameter = |name: &str, in_authority: Option<String>, fallback: &str| {
        let in_query =
            query.rsplit('&').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='));
        let given = in_query.map(str::to_owned).or(in_authority);
        given
            .map(|text| percent_decode_str(&text).decode_utf8_lossy().into_owned())
            .or_else(|| variable(fallback))
            .filter(|text| !text.is_empty())
    };
    let lists: Vec<(&str, Vec<String>)> =
        [("host", hosts, "PGHOST"), ("hostaddr", None, "PGHOSTADDR"), ("port", ports, "PGPORT")]
            .into_iter()
            .filter_map(|(name, in_authority, fallback)| {
                let list = parameter(name, in_authority, fallback)?;
                Some((name, list.split(',').map(str::to_owned).collect()))
            })
            .collect();

    let has_service = parameter("service", None, "PGSERVICE").is_some();
    let role = match parameter("target_session_attrs", None, "PGTARGETSESSIONATTRS").as_deref() {
        Some("read-write") => "read-write",
        // Its file may list hosts, and only libpq reads it.
        _ if has_service => "primary",
        // userme asks each server itself. libpq would believe PgBouncer's cached `in_hot_standby`.
        _ => "any",
    };
    let conninfo = format!("{conninfo}&target_session_attrs={role}");

    let addresses = || lists.iter().filter(|(name, _)| *name != "port");
    let count = addresses().map(|(_, list)| list.len()).max().unwrap_or(1);
    let lengths_match = lists
        .iter()
        .all(|(name, list)| list.len() == count || (*name == "port" && list.len() == 1));
    // libpq has the better error for lists that do not match.
    if count == 1 || has_service || !lengths_match {
        return vec![Host { name: String::new(), conninfo }];
    }
    let host = |index: usize| {
        let mut conninfo = conninfo.clone();
        let mut parts = Vec::new();
        for (name, list) in &lists {
            let value = list[index % list.len()].as_str();
            // A later parameter overrides an earlier one, and the URL's authority.
            conninfo.push_str(&format!("&{name}={}", utf8_percent_encode(value, NON_ALPHANUMERIC)));
            parts.extend((!value.is_empty()).then_some(value));
        }
        Host { name: parts.join(":"), conninfo }
    };
    (0..count).map(host).collect()
}

/// The hosts and the ports before a URL's path, each as a list with commas.
fn authority(location: &str) -> (Option<String>, Option<String>) {
    let rest = location.split_once("://").map_or(location, |(_, rest)| rest);
    let rest = rest.rsplit_once('@').map_or(rest, |(_, rest)| rest);
    let addresses = rest.split('/').next().unwrap_or_default().split(',');
    let (hosts, ports): (Vec<&str>, Vec<&str>) = addresses.map(host_and_port).unzip();
    let joined = |list: Vec<&str>| Some(list.join(",")).filter(|text| !text.is_empty());
    (joined(hosts), joined(ports))
}

fn host_and_port(address: &str) -> (&str, &str) {
    match address.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
        Some((ipv6, rest)) => (ipv6, rest.trim_start_matches(':')),
        None => address.split_once(':').unwrap_or((address, "")),
    }
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    fn hosts(rest: &str, set: (&str, &str)) -> Vec<Host> {
        split(&format!("postgres://{rest}"), |name| (name == set.0).then(|| set.1.to_owned()))
    }

    #[test]
    fn each_way_to_list_hosts_is_split() {
        for (rest, set, names) in [
            ("u:p@a:1,b:2/db?x=y", ("", ""), &["a:1", "b:2"][..]),
            ("a,b:2?x=y", ("PGPORT", "9"), &["a", "b:2"]),
            ("[::1]:1,[::2]/db?x=y", ("", ""), &["::1:1", "::2"]),
            ("%2Frun%2Fa,b/db?port=7", ("", ""), &["/run/a:7", "b:7"]),
            ("c/db?host=a%2Cb&port=1,2", ("", ""), &["a:1", "b:2"]),
            ("a,b/db?hostaddr=127.0.0.1,127.0.0.2", ("", ""), &["a:127.0.0.1", "b:127.0.0.2"]),
            ("/db?port=1", ("PGHOST", "a,b"), &["a:1", "b:1"]),
            ("c/db?x=y", ("PGHOST", "a,b"), &[""]),
            ("a,b/db?port=1,2,3", ("", ""), &[""]),
            ("/db?service=main", ("", ""), &[""]),
        ] {
            let found: Vec<String> = hosts(rest, set).into_iter().map(|host| host.name).collect();
            assert_eq!(found, names, "{rest}");
        }
    }

    #[test]
    fn a_url_cannot_ask_for_a_standby() {
        for (query, role) in [
            ("target_session_attrs=standby", "any"),
            ("target_session_attrs=read-only", "any"),
            ("target_session_attrs=read-write", "read-write"),
            ("service=main&target_session_attrs=prefer-standby", "primary"),
        ] {
            let conninfo = &hosts(&format!("a/db?{query}"), ("", ""))[0].conninfo;
            assert!(conninfo.ends_with(&format!("&target_session_attrs={role}")), "{conninfo}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn any_url_has_a_host_and_no_name_has_the_password(
            address in "[a1,:\\[\\]/%]{0,12}", query in "((host|port|hostaddr)=[a1,]{0,4}&){0,3}",
        ) {
            let hosts = hosts(&format!("u:hunter2@{address}?{query}password=hunter2"), ("", ""));
            prop_assert!(!hosts.is_empty() && hosts.iter().all(|host| !host.name.contains("hunter2")));
        }
    }
}
