//! How Django, Spring Security and Werkzeug write the usual kinds of hash.

use std::borrow::Cow;

use base64::{Engine, prelude::BASE64_STANDARD_NO_PAD as BASE64};

/// The hash in its usual form. One that has no wrapping comes back as it is.
pub(super) fn unwrap(hash: &str) -> Option<Cow<'_, str>> {
    if let Some((id, inner)) = hash.strip_prefix('{').and_then(|rest| rest.split_once('}')) {
        return spring(id, inner);
    }
    match hash.split_once('$')? {
        ("bcrypt", inner) => Some(inner.into()),
        ("argon2", inner) => Some(format!("${inner}").into()),
        ("scrypt", inner) => django_scrypt(inner).map(Cow::Owned),
        (method, inner) if method.contains(':') => werkzeug(method, inner).map(Cow::Owned),
        _ => Some(hash.into()),
    }
}

fn spring<'a>(id: &str, inner: &'a str) -> Option<Cow<'a, str>> {
    match id.split('@').next()?.to_ascii_lowercase().as_str() {
        "bcrypt" | "argon2" => Some(inner.into()),
        "pbkdf2" => {
            // The costs are not written down, but each version's defaults have their own length of salt.
            let bytes = hex::decode(inner).ok()?;
            let (salt, digest) = bytes.split_at(bytes.len().checked_sub(32)?);
            match salt.len() {
                8 => Some(pbkdf2("sha1", "185000", salt, digest).into()),
                16 => Some(pbkdf2("sha256", "310000", salt, digest).into()),
                _ => None,
            }
        }
        "scrypt" => {
            let (costs, rest) = inner.strip_prefix('$')?.split_once('$')?;
            let [0, log_n, r, p] = u32::from_str_radix(costs, 16).ok()?.to_be_bytes() else {
                return None;
            };
            Some(format!("$scrypt$ln={log_n},r={r},p={p}${rest}").into())
        }
        _ => None,
    }
}

/// `N$SALT$R$P$DIGEST`
fn django_scrypt(inner: &str) -> Option<String> {
    let [n, salt, r, p, digest] = inner.split('$').collect::<Vec<_>>()[..] else { return None };
    scrypt([n, r, p], salt.as_bytes(), &BASE64.decode(digest.trim_end_matches('=')).ok()?)
}

/// `pbkdf2:sha256:ROUNDS` or `scrypt:N:R:P`, and then `SALT$HEX`.
fn werkzeug(method: &str, inner: &str) -> Option<String> {
    let (salt, digest) = inner.split_once('$')?;
    let digest = hex::decode(digest).ok()?;
    match method.split(':').collect::<Vec<_>>()[..] {
        ["pbkdf2", name, rounds] => Some(pbkdf2(name, rounds, salt.as_bytes(), &digest)),
        ["scrypt", n, r, p] => scrypt([n, r, p], salt.as_bytes(), &digest),
        _ => None,
    }
}

fn pbkdf2(name: &str, rounds: &str, salt: &[u8], digest: &[u8]) -> String {
    format!("$pbkdf2-{name}$i={rounds}${}${}", BASE64.encode(salt), BASE64.encode(digest))
}

fn scrypt([n, r, p]: [&str; 3], salt: &[u8], digest: &[u8]) -> Option<String> {
    let log_n = n.parse::<u64>().ok().filter(|n| n.is_power_of_two())?.ilog2();
    Some(format!(
        "$scrypt$ln={log_n},r={r},p={p}${}${}",
        BASE64.encode(salt),
        BASE64.encode(digest)
    ))
}
