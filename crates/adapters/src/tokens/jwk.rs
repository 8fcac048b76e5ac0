//! Public keys, read one at a time so that a broken entry costs only itself.

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use jsonwebtoken::{Algorithm, DecodingKey};
use serde_json::Value;
use userme_domain::excerpt;

use super::jwt::{Jwt, allowed_algorithm};

const RSA_BITS: std::ops::RangeInclusive<usize> = 2048..=8192;
const RSA_ALGORITHMS: &[Algorithm] = &[
    Algorithm::RS256,
    Algorithm::RS384,
    Algorithm::RS512,
    Algorithm::PS256,
    Algorithm::PS384,
    Algorithm::PS512,
];

pub(super) struct Key {
    /// The entry as published, to tell whether a key set has changed.
    pub(super) entry: Value,
    kid: Option<String>,
    algorithms: Vec<Algorithm>,
    key: DecodingKey,
}

impl Key {
    /// The error says why the entry is of no use.
    pub(super) fn parse(entry: &Value) -> Result<Self, String> {
        let text = |name: &str| entry.get(name).and_then(Value::as_str);
        let may_verify =
            |operations: &Vec<Value>| operations.iter().any(|operation| operation == "verify");
        if text("use").is_some_and(|usage| usage != "sig")
            || !entry["key_ops"].as_array().is_none_or(may_verify)
        {
            return Err("it is not for signatures".into());
        }
        let (key, fitting): (DecodingKey, &[Algorithm]) =
            match (text("kty").unwrap_or("none"), text("crv")) {
                ("RSA", _) => (rsa(entry)?, RSA_ALGORITHMS),
                ("EC", Some("P-256")) => (elliptic(entry, 32)?, &[Algorithm::ES256]),
                ("EC", Some("P-384")) => (elliptic(entry, 48)?, &[Algorithm::ES384]),
                ("OKP", Some("Ed25519")) => (edwards(entry)?, &[Algorithm::EdDSA]),
                ("EC" | "OKP", curve) => {
                    return Err(format!(
                        "curve {} is not accepted",
                        excerpt(curve.unwrap_or("none"))
                    ));
                }
                (kind, _) => return Err(format!("key type {} is not accepted", excerpt(kind))),
            };
        let algorithms = match text("alg") {
            None => fitting.to_vec(),
            Some(name) => {
                match allowed_algorithm(name).filter(|algorithm| fitting.contains(algorithm)) {
                    Some(algorithm) => vec![algorithm],
                    None => return Err(format!("algorithm {} is not accepted", excerpt(name))),
                }
            }
        };
        let kid = text("kid").filter(|kid| !kid.is_empty()).map(str::to_owned);
        Ok(Self { entry: entry.clone(), kid, algorithms, key })
    }

    pub(super) fn is_named_by(&self, jwt: &Jwt<'_>) -> bool {
        self.kid.is_some() && self.kid == jwt.kid
    }

    pub(super) fn fits(&self, jwt: &Jwt<'_>) -> bool {
        self.algorithms.contains(&jwt.algorithm)
            && (self.kid.is_none() || jwt.kid.is_none() || self.kid == jwt.kid)
    }

    pub(super) fn signed(&self, jwt: &Jwt<'_>) -> bool {
        jsonwebtoken::crypto::verify(jwt.signature, jwt.signed.as_bytes(), &self.key, jwt.algorithm)
            .unwrap_or(false)
    }
}

/// Takes padding and the standard alphabet too, as some issuers write them.
fn bytes(entry: &Value, name: &str) -> Result<Vec<u8>, String> {
    let text = entry[name].as_str().ok_or_else(|| format!("it has no {name}"))?;
    let text = text.trim_end_matches('=').replace('+', "-").replace('/', "_");
    BASE64_URL_SAFE_NO_PAD.decode(text).map_err(|_| format!("its {name} is not base64url"))
}

fn number(entry: &Value, name: &str) -> Result<Vec<u8>, String> {
    Ok(bytes(entry, name)?.into_iter().skip_while(|byte| *byte == 0).collect())
}

fn rsa(entry: &Value) -> Result<DecodingKey, String> {
    let (modulus, exponent) = (number(entry, "n")?, number(entry, "e")?);
    let bits =
        modulus.first().map_or(0, |first| modulus.len() * 8 - first.leading_zeros() as usize);
    if !RSA_BITS.contains(&bits) {
        return Err(format!(
            "it has {bits} bits, and RSA keys need {} to {}",
            RSA_BITS.start(),
            RSA_BITS.end()
        ));
    }
    Ok(DecodingKey::from_rsa_raw_components(&modulus, &exponent))
}

fn elliptic(entry: &Value, width: usize) -> Result<DecodingKey, String> {
    let coordinate = |name: &str| {
        let number = number(entry, name)?;
        let padding =
            width.checked_sub(number.len()).ok_or_else(|| format!("its {name} is too long"))?;
        Ok::<_, String>(BASE64_URL_SAFE_NO_PAD.encode([vec![0; padding], number].concat()))
    };
    DecodingKey::from_ec_components(&coordinate("x")?, &coordinate("y")?)
        .map_err(|error| error.to_string())
}

fn edwards(entry: &Value) -> Result<DecodingKey, String> {
    let x = bytes(entry, "x")?;
    if x.len() != 32 {
        return Err("its x is not 32 bytes".into());
    }
    DecodingKey::from_ed_components(&BASE64_URL_SAFE_NO_PAD.encode(x))
        .map_err(|error| error.to_string())
}
