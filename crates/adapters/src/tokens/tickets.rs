//! Custom tickets, as `@cloudbase/node-sdk` makes them: `KEY_ID/@@/JWT`, with times in milliseconds.

use std::ops::RangeInclusive;

use aws_lc_rs::signature::{
    RSA_PKCS1_1024_8192_SHA256_FOR_LEGACY_USE_ONLY, RsaPublicKeyComponents,
};
use base64::{
    Engine,
    prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD},
};
use jsonwebtoken::Algorithm;
use pkcs1::{RsaPrivateKey, RsaPublicKey};
use pkcs8::{PrivateKeyInfo, SubjectPublicKeyInfoRef};
use userme_domain::{Invalid, Timestamp, excerpt, hex_digest};
use userme_ports::{Ticket, TicketReader};

use super::jwt::{Jwt, text};

/// CloudBase's signer takes keys that are shorter than a JWT's may be.
const KEY_BYTES: RangeInclusive<usize> = 128..=1024;
/// September 2001, in milliseconds. As a duration it would be 31 years.
const EARLIEST_INSTANT: i64 = 1_000_000_000_000;
const UID_BYTES: RangeInclusive<usize> = 4..=32;

/// The public key that verifies tickets.
#[derive(Clone)]
pub struct TicketKey {
    id: String,
    env_id: String,
    public: RsaPublicKeyComponents<Vec<u8>>,
}

impl TicketKey {
    /// `pem` is an RSA key, private or public. Its tickets must be for `env_id`.
    pub fn new(id: String, env_id: String, pem: &str) -> Result<Self, &'static str> {
        let lines = pem.lines().filter(|line| !line.contains("-----"));
        let der = BASE64_STANDARD.decode(lines.map(str::trim).collect::<String>());
        let public = der.ok().and_then(|der| public_key(&der)).ok_or("holds no RSA key in PEM")?;
        match KEY_BYTES.contains(&public.n.len()) {
            true => Ok(Self { id, env_id, public }),
            false => Err("must be a key of 1,024 to 8,192 bits"),
        }
    }

    pub fn id(&self) -> &str {
        &self.id
    }

    fn verifies(&self, jwt: &Jwt<'_>) -> bool {
        let rs256 = &RSA_PKCS1_1024_8192_SHA256_FOR_LEGACY_USE_ONLY;
        jwt.algorithm == Algorithm::RS256
            && BASE64_URL_SAFE_NO_PAD.decode(jwt.signature).is_ok_and(|signature| {
                self.public.verify(rs256, jwt.signed.as_bytes(), &signature).is_ok()
            })
    }
}

fn public_key(der: &[u8]) -> Option<RsaPublicKeyComponents<Vec<u8>>> {
    let private = PrivateKeyInfo::try_from(der).map_or(der, |info| info.private_key);
    let public = SubjectPublicKeyInfoRef::try_from(der)
        .map_or(der, |info| info.subject_public_key.raw_bytes());
    let key = RsaPrivateKey::try_from(private).map(|key| key.public_key());
    let key = key.or_else(|_| RsaPublicKey::try_from(public)).ok()?;
    let [n, e] = [key.modulus, key.public_exponent].map(|number| number.as_bytes().to_vec());
    Some(RsaPublicKeyComponents { n, e })
}

pub struct TicketKeys(pub Vec<TicketKey>);

impl TicketReader for TicketKeys {
    fn read(&self, ticket: &str) -> Result<Ticket, Invalid> {
        let bad = |reason: &str| Invalid::new("ticket", reason);
        let malformed = || bad("is not one that createTicket made");
        let (id, jwt) = ticket.split_once("/@@/").ok_or_else(malformed)?;
        let key = self.0.iter().find(|key| key.id == id).ok_or_else(|| {
            bad(&format!("names the key \"{}\", which is not in ticket_keys", excerpt(id)))
        })?;
        let jwt = Jwt::parse(jwt).map_err(|_| malformed())?;
        if !key.verifies(&jwt) {
            return Err(bad("has a wrong signature"));
        }
        if text(&jwt.claims, "env") != Some(&key.env_id) {
            return Err(bad("is for another environment"));
        }
        let allowed = |c: char| c.is_ascii_alphanumeric() || "_-#@~=*(){}[]:.,<>+".contains(c);
        let uid = text(&jwt.claims, "uid")
            .filter(|uid| UID_BYTES.contains(&uid.len()) && uid.chars().all(allowed))
            .ok_or_else(|| bad("has no uid of 4 to 32 letters, digits and _-#@~=*(){}[]:.,<>+"))?;
        let time = |name: &str| Timestamp::from_timestamp_millis(jwt.claims.get(name)?.as_i64()?);
        let expires_at = time("exp").ok_or_else(malformed)?;
        // `expire` is meant to be an instant, but Tencent's own example gives a duration.
        let session_end = time("expire").filter(|end| end.timestamp_millis() >= EARLIEST_INSTANT);
        Ok(Ticket {
            uid: uid.to_owned(),
            issued_at: time("iat").ok_or_else(malformed)?,
            expires_at: session_end.map_or(expires_at, |end| end.min(expires_at)),
            fingerprint: hex_digest(&[jwt.signed]),
        })
    }
}
