//! The kinds of hash that can be checked, each with a limit on its cost.

use std::num::NonZeroU32;

use argon2::{Algorithm, Argon2, Params, Version, password_hash::phc};
use aws_lc_rs::{constant_time::verify_slices_are_equal, pbkdf2};
use base64::{Engine, prelude::BASE64_STANDARD_NO_PAD as BASE64};
use userme_domain::{Password, PasswordHash};

// Each is about a second of work, and above what any common system uses.
const MAX_BCRYPT_COST: u32 = 14;
const MAX_PBKDF2_ROUNDS: u32 = 2_000_000;
const MAX_ARGON2_KIB: u32 = 256 * 1024;
const MAX_ARGON2_KIB_PASSES: u64 = 1024 * 1024;
const DIGEST_BYTES: std::ops::RangeInclusive<usize> = 16..=64;
const MAX_HASH_BYTES: usize = 512;

const UNKNOWN: &str = "is not a bcrypt, argon2 or PBKDF2 hash";
const TOO_COSTLY: &str = "is a hash that would take too long or too much memory to check";

pub(crate) enum Scheme {
    Bcrypt(String),
    Argon2 { hasher: Argon2<'static>, salt: Vec<u8>, digest: Vec<u8> },
    Pbkdf2 { algorithm: pbkdf2::Algorithm, rounds: NonZeroU32, salt: Vec<u8>, digest: Vec<u8> },
}

impl Scheme {
    /// The error never quotes the hash.
    pub(crate) fn parse(hash: &str) -> Result<Self, &'static str> {
        let scheme = match hash.split('$').nth(1).filter(|_| hash.len() <= MAX_HASH_BYTES) {
            Some("2a" | "2b" | "2y") => {
                let cost = hash.parse::<bcrypt::HashParts>().map_err(|_| UNKNOWN)?.get_cost();
                return (4..=MAX_BCRYPT_COST)
                    .contains(&cost)
                    .then(|| Self::Bcrypt(hash.to_owned()))
                    .ok_or(TOO_COSTLY);
            }
            Some(name) if name.starts_with("argon2") => read_argon2(hash),
            _ => read_pbkdf2(hash),
        };
        let scheme = scheme.ok_or(UNKNOWN)?;
        let affordable = match &scheme {
            Self::Argon2 { hasher, .. } => {
                let (kib, passes) = (hasher.params().m_cost(), hasher.params().t_cost());
                kib <= MAX_ARGON2_KIB && u64::from(kib) * u64::from(passes) <= MAX_ARGON2_KIB_PASSES
            }
            Self::Pbkdf2 { rounds, .. } => rounds.get() <= MAX_PBKDF2_ROUNDS,
            Self::Bcrypt(_) => true,
        };
        affordable.then_some(scheme).ok_or(TOO_COSTLY)
    }

    pub(super) fn matches(&self, password: &Password) -> bool {
        let bytes = password.reveal().as_bytes();
        match self {
            Self::Bcrypt(hash) => bcrypt::verify(bytes, hash).unwrap_or(false),
            Self::Argon2 { hasher, salt, digest } => {
                run_argon2(hasher, password, salt, digest.len())
                    .is_ok_and(|made| verify_slices_are_equal(&made, digest).is_ok())
            }
            Self::Pbkdf2 { algorithm, rounds, salt, digest } => {
                pbkdf2::verify(*algorithm, *rounds, salt, bytes, digest).is_ok()
            }
        }
    }
}

/// With the costs of [`PasswordHash::CURRENT_SCHEME`], which are OWASP's.
pub(super) fn hash(password: &Password) -> argon2::Result<PasswordHash> {
    let hasher = Argon2::new(Algorithm::Argon2id, Version::V0x13, Params::new(19_456, 2, 1, None)?);
    let salt: [u8; 16] = rand::random();
    let digest = run_argon2(&hasher, password, &salt, 32)?;
    Ok(PasswordHash::from_stored(format!(
        "{}{}${}",
        PasswordHash::CURRENT_SCHEME,
        BASE64.encode(salt),
        BASE64.encode(digest)
    )))
}

fn run_argon2(
    hasher: &Argon2<'_>,
    password: &Password,
    salt: &[u8],
    length: usize,
) -> argon2::Result<Vec<u8>> {
    let mut digest = vec![0; length];
    hasher.hash_password_into(password.reveal().as_bytes(), salt, &mut digest).map(|()| digest)
}

fn read_argon2(hash: &str) -> Option<Scheme> {
    let parts = phc::PasswordHash::new(hash).ok()?;
    let version = parts.version.map_or(Ok(Version::V0x10), Version::try_from).ok()?;
    let hasher = Argon2::new(
        parts.algorithm.as_str().parse().ok()?,
        version,
        Params::try_from(&parts).ok()?,
    );
    Some(Scheme::Argon2 {
        hasher,
        salt: parts.salt?.to_vec(),
        digest: parts.hash?.as_bytes().to_vec(),
    })
}

/// `$pbkdf2-sha256$i=ROUNDS$SALT$DIGEST`, passlib's form without the `i=`, or Django's `pbkdf2_sha256$…`.
fn read_pbkdf2(hash: &str) -> Option<Scheme> {
    let decode = |text: &str| BASE64.decode(text.trim_end_matches('=').replace('.', "+")).ok();
    let (name, rounds, salt, digest) = match hash.split('$').collect::<Vec<_>>()[..] {
        _ if hash.len() > MAX_HASH_BYTES => return None,
        ["", name, rounds, salt, digest] => (name, rounds, decode(salt)?, digest),
        [name, rounds, salt, digest] => (name, rounds, salt.as_bytes().to_vec(), digest),
        _ => return None,
    };
    let algorithm = match name.replace('_', "-").as_str() {
        "pbkdf2" | "pbkdf2-sha1" => pbkdf2::PBKDF2_HMAC_SHA1,
        "pbkdf2-sha256" => pbkdf2::PBKDF2_HMAC_SHA256,
        "pbkdf2-sha512" => pbkdf2::PBKDF2_HMAC_SHA512,
        _ => return None,
    };
    let rounds = rounds.trim_start_matches("i=").split(',').next()?.parse().ok()?;
    Some(Scheme::Pbkdf2 {
        algorithm,
        rounds,
        salt,
        digest: decode(digest).filter(|digest| DIGEST_BYTES.contains(&digest.len()))?,
    })
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    #[test]
    fn a_hash_that_would_hold_up_every_sign_in_is_refused() {
        let (salt, digest) = ("A".repeat(22), "A".repeat(43));
        for hash in [
            format!("$2b$20${}", ".".repeat(53)),
            format!("$argon2id$v=19$m=4194304,t=1,p=1${salt}${digest}"),
            format!("$argon2id$v=19$m=65536,t=999,p=1${salt}${digest}"),
            format!("$pbkdf2-sha256$i=99000000${salt}${digest}"),
        ] {
            assert_eq!(Scheme::parse(&hash).err(), Some(TOO_COSTLY), "{hash}");
        }
        assert_eq!(
            Scheme::parse(&format!("$pbkdf2-sha256$i=1${salt}$")).err(),
            Some(UNKNOWN),
            "an empty digest matches anything"
        );
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 1000, ..Default::default() })]

        #[test]
        fn junk_matches_no_password(hash in r"\$?(2b|argon2i|pbkdf2)\$(04|i=1|v=19\$m=8,t=1,p=[0-9]{1,10})(\$[A./é]{0,53}){1,3}") {
            let password = Password::offered(String::new()).unwrap();
            prop_assert!(!Scheme::parse(&hash).is_ok_and(|scheme| scheme.matches(&password)));
        }
    }
}
