//! Password hashes as other systems export them.

use serde_json::Value;
use userme_domain::{PasswordHash, Timestamp};

use super::record::Reason;
use crate::passwords::Scheme;

pub(super) fn hash(text: String) -> Result<PasswordHash, Reason> {
    match Scheme::parse(&text) {
        Ok(_) => Ok(PasswordHash::from_stored(text)),
        Err(why) => {
            Err(Reason(format!("{why}; --skip-bad-hashes imports such users without a password")))
        }
    }
}

/// The password among a Keycloak user's `credentials`, as a PHC string, and when it was set.
pub(super) fn keycloak(credentials: &Value) -> Option<(String, Option<Timestamp>)> {
    let entry = credentials.as_array()?.iter().find(|entry| entry["type"] == "password")?;
    // JSON inside a string. Old versions have the same members in the entry itself.
    let inner = |name: &str| {
        entry[name]
            .as_str()
            .and_then(|json| serde_json::from_str(json).ok())
            .unwrap_or_else(|| entry.clone())
    };
    let (secret, costs): (Value, Value) = (inner("secretData"), inner("credentialData"));
    let text = |value: &Value| value.as_str().unwrap_or_default().trim_end_matches('=').to_owned();
    let (salt, digest) =
        (text(&secret["salt"]), text(secret.get("hashedSaltedValue").unwrap_or(&secret["value"])));
    let (algorithm, rounds) = (text(&costs["algorithm"]), &costs["hashIterations"]);
    let extra = |name: &str| text(&costs["additionalParameters"][name][0]);
    let hash = match algorithm.as_str() {
        "argon2" => {
            let version = if extra("version") == "1.0" { 16 } else { 19 };
            format!(
                "$argon2{}$v={version}$m={},t={rounds},p={}${salt}${digest}",
                extra("type"),
                extra("memory"),
                extra("parallelism")
            )
        }
        "bcrypt" => digest,
        _ => format!("${algorithm}$i={rounds}${salt}${digest}"),
    };
    Some((hash, entry["createdDate"].as_i64().and_then(Timestamp::from_timestamp_millis)))
}
