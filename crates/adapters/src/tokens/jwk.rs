//! Public keys, read one at a time so that a broken entry does not spoil the key set.

use aws_lc_rs::signature::{self, ParsedPublicKey, RsaParameters, RsaPublicKeyComponents};
use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use jsonwebtoken::{Algorithm, DecodingKey};
use serde_json::Value;
use userme_domain::excerpt;

use super::jwt::{Jwt, allowed_algorithm};

const RSA_BITS: std::ops::RangeInclusive<usize> = 2048..=8192;
const RSA_ALGORITHMS: [(Algorithm, &RsaParameters); 6] = [
    (Algorithm::RS256, &signature::RSA_PKCS1_2048_8192_SHA256),
    (Algorithm::RS384, &signature::RSA_PKCS1_2048_8192_SHA384),
    (Algorithm::RS512, &signature::RSA_PKCS1_2048_8192_SHA512),
    (Algorithm::PS256, &signature::RSA_PSS_2048_8192_SHA256),
    (Algorithm::PS384, &signature::RSA_PSS_2048_8192_SHA384),
    (Algorithm::PS512, &signature::RSA_PSS_2048_8192_SHA512),
];

enum VerifyingKey {
    Curve(DecodingKey),
    /// jsonwebtoken would set the key up anew for each signature.
    Rsa(ParsedPublicKey),
}

pub(super) struct Key {
    /// The entry as published, to tell whether a key set has changed.
    pub(super) entry: Value,
    kid: Option<String>,
    verifying_keys: Vec<(Algorithm, VerifyingKey)>,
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
        let mut verifying_keys = match (text("kty").unwrap_or("none"), text("crv")) {
            ("RSA", _) => rsa(entry)?,
            ("EC", Some("P-256")) => {
                vec![(Algorithm::ES256, VerifyingKey::Curve(elliptic(entry, 32)?))]
            }
            ("EC", Some("P-384")) => {
                vec![(Algorithm::ES384, VerifyingKey::Curve(elliptic(entry, 48)?))]
            }
            ("OKP", Some("Ed25519")) => {
                vec![(Algorithm::EdDSA, VerifyingKey::Curve(edwards(entry)?))]
            }
            ("EC" | "OKP", curve) => {
                return Err(format!("curve {} is not accepted", excerpt(curve.unwrap_or("none"))));
            }
            (kind, _) => return Err(format!("key type {} is not accepted", excerpt(kind))),
        };
        if let Some(name) = text("alg") {
            verifying_keys.retain(|(algorithm, _)| Some(*algorithm) == allowed_algorithm(name));
            if verifying_keys.is_empty() {
                return Err(format!("algorithm {} is not accepted", excerpt(name)));
            }
        }
        let kid = text("kid").filter(|kid| !kid.is_empty()).map(str::to_owned);
        Ok(Self { entry: entry.clone(), kid, verifying_keys })
    }

    pub(super) fn is_named_by(&self, jwt: &Jwt<'_>) -> bool {
        self.kid.is_some() && self.kid == jwt.kid
    }

    pub(super) fn fits(&self, jwt: &Jwt<'_>) -> bool {
        self.verifying_key(jwt).is_some()
            && (self.kid.is_none() || jwt.kid.is_none() || self.kid == jwt.kid)
    }

    pub(super) fn verifies(&self, jwt: &Jwt<'_>) -> bool {
        let signed = jwt.signed.as_bytes();
        self.verifying_key(jwt).is_some_and(|verifying_key| match verifying_key {
            VerifyingKey::Curve(key) => {
                jsonwebtoken::crypto::verify(jwt.signature, signed, key, jwt.algorithm)
                    .unwrap_or(false)
            }
            VerifyingKey::Rsa(key) => BASE64_URL_SAFE_NO_PAD
                .decode(jwt.signature)
                .is_ok_and(|signature| key.verify_sig(signed, &signature).is_ok()),
        })
    }

    fn verifying_key(&self, jwt: &Jwt<'_>) -> Option<&VerifyingKey> {
        self.verifying_keys
            .iter()
            .find(|(algorithm, _)| *algorithm == jwt.algorithm)
            .map(|(_, verifying_key)| verifying_key)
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

fn rsa(entry: &Value) -> Result<Vec<(Algorithm, VerifyingKey)>, String> {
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
    let components = RsaPublicKeyComponents { n: modulus, e: exponent };
    let verifying_key = |(algorithm, parameters)| match components.to_parsed_public_key(parameters)
    {
        Ok(key) => Ok((algorithm, VerifyingKey::Rsa(key))),
        Err(_) => Err("its n and e are not an RSA key".to_owned()),
    };
    RSA_ALGORITHMS.into_iter().map(verifying_key).collect()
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
