//! Parses a JWT. Nothing read here is trusted until its signature is checked.

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use jsonwebtoken::Algorithm;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};
use userme_domain::{MAX_TOKEN_BYTES, Refusal, excerpt};

const ALGORITHMS: [(&str, Algorithm); 10] = [
    ("RS256", Algorithm::RS256),
    ("RS384", Algorithm::RS384),
    ("RS512", Algorithm::RS512),
    ("PS256", Algorithm::PS256),
    ("PS384", Algorithm::PS384),
    ("PS512", Algorithm::PS512),
    ("ES256", Algorithm::ES256),
    ("ES384", Algorithm::ES384),
    ("EdDSA", Algorithm::EdDSA),
    ("Ed25519", Algorithm::EdDSA),
];

pub(crate) fn allowed_algorithm(name: &str) -> Option<Algorithm> {
    ALGORITHMS.iter().find(|(known, _)| *known == name).map(|(_, algorithm)| *algorithm)
}

/// Other members are ignored, among them those that name a key (`jku`, `x5u`, `jwk`).
#[derive(serde::Deserialize)]
struct Header {
    alg: String,
    kid: Option<String>,
    typ: Option<Value>,
    crit: Option<Value>,
}

pub(super) type Claims = Map<String, Value>;

pub(super) struct Jwt<'a> {
    pub(super) algorithm: Algorithm,
    pub(super) kid: Option<String>,
    pub(super) media_type: Option<String>,
    pub(super) claims: Claims,
    pub(super) signed: &'a str,
    pub(super) signature: &'a str,
}

impl<'a> Jwt<'a> {
    pub(super) fn parse(token: &'a str) -> Result<Self, Refusal> {
        if token.len() > MAX_TOKEN_BYTES {
            return Err(Refusal::TooLarge);
        }
        let not_a_jwt = || Refusal::Malformed("it is not three parts separated by dots");
        let (signed, signature) = token.rsplit_once('.').ok_or_else(not_a_jwt)?;
        let (header, claims) = signed
            .split_once('.')
            .filter(|(_, claims)| !claims.contains('.'))
            .ok_or_else(not_a_jwt)?;
        let header: Header =
            decode(header).ok_or(Refusal::Malformed("its header is not a JWT header"))?;
        let claims =
            decode(claims).ok_or(Refusal::Malformed("its claims are not a JSON object"))?;
        if header.crit.is_some() {
            return Err(Refusal::Malformed("its header marks an unknown extension as critical"));
        }
        let algorithm = allowed_algorithm(&header.alg)
            .ok_or_else(|| Refusal::Algorithm(excerpt(&header.alg)))?;
        Ok(Self {
            algorithm,
            kid: header.kid.filter(|kid| !kid.is_empty()),
            media_type: header.typ.as_ref().and_then(Value::as_str).map(str::to_owned),
            claims,
            signed,
            signature,
        })
    }
}

pub(super) fn text<'a>(claims: &'a Claims, name: &str) -> Option<&'a str> {
    claims.get(name)?.as_str().filter(|text| !text.is_empty())
}

/// One text, or the texts of a list.
pub(super) fn texts(value: Option<&Value>) -> Vec<String> {
    let values = match value {
        Some(Value::Array(values)) => values.as_slice(),
        other => other.map_or(&[][..], std::slice::from_ref),
    };
    values
        .iter()
        .filter_map(Value::as_str)
        .filter(|text| !text.is_empty())
        .map(str::to_owned)
        .collect()
}

fn decode<T: DeserializeOwned>(part: &str) -> Option<T> {
    serde_json::from_slice(&BASE64_URL_SAFE_NO_PAD.decode(part).ok()?).ok()
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn only_listed_algorithms_pass(alg in "(HS|RS|ES|hs|rs)(256|512)|none|None|\\PC{0,6}", signature in "[^.]{0,9}") {
            let header = BASE64_URL_SAFE_NO_PAD.encode(serde_json::json!({"alg": alg}).to_string());
            let token = format!("{header}.e30.{signature}");
            prop_assert_eq!(Jwt::parse(&token).is_ok(), ["RS256", "RS512", "ES256"].contains(&alg.as_str()));
        }

        #[test]
        fn junk_is_malformed(token in "[\\PC.]{0,40}") {
            prop_assert!(matches!(Jwt::parse(&token), Err(Refusal::Malformed(_))));
        }
    }
}
