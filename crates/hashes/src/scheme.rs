//! The kinds of hash that can be checked, each with a limit on its cost.

use std::num::NonZeroU32;

use argon2::{Algorithm, Argon2, Params, Version, password_hash::phc};
use aws_lc_rs::{
    constant_time::verify_slices_are_equal,
    digest::{SHA256, digest},
    pbkdf2,
};
use base64::{Engine, prelude::BASE64_STANDARD_NO_PAD as BASE64};
use userme_domain::{Password, PasswordHash};

use super::{firebase, wrappings};

// Each is about a second of work, and above what any common system uses.
const MAX_BCRYPT_COST: u32 = 14;
const MAX_PBKDF2_ROUNDS: u32 = 2_000_000;
const MAX_KIB: u64 = 256 * 1024;
const MAX_KIB_PASSES: u64 = 1024 * 1024;
const DIGEST_BYTES: std::ops::RangeInclusive<usize> = 16..=64;
const MAX_HASH_BYTES: usize = 512;

const UNKNOWN: &str = "is not a bcrypt, argon2, scrypt or PBKDF2 hash";
const TOO_COSTLY: &str = "is a hash that would take too long or too much memory to check";

/// A parsed hash.
#[non_exhaustive]
pub enum Scheme {
    Bcrypt(String),
    /// Django's way past bcrypt's limit of 72 bytes: the password is hashed to hex first.
    BcryptOfSha256(String),
    Argon2 {
        hasher: Argon2<'static>,
        salt: Vec<u8>,
        digest: Vec<u8>,
    },
    Pbkdf2 {
        algorithm: pbkdf2::Algorithm,
        rounds: NonZeroU32,
        salt: Vec<u8>,
        digest: Vec<u8>,
    },
    Scrypt {
        costs: scrypt::Params,
        salt: Vec<u8>,
        digest: Vec<u8>,
    },
    Firebase {
        costs: scrypt::Params,
        salt: Vec<u8>,
        digest: Vec<u8>,
    },
}

impl Scheme {
    /// The error never quotes the hash.
    pub fn parse(hash: &str) -> Result<Self, &'static str> {
        if hash.len() > MAX_HASH_BYTES {
            return Err(UNKNOWN);
        }
        let hash = wrappings::unwrap(hash).ok_or(UNKNOWN)?;
        let scheme = match hash.strip_prefix('$').and_then(|rest| rest.split('$').next()) {
            Some("2a" | "2b" | "2y") => Some(Self::Bcrypt(hash.into_owned())),
            Some(name) if name.starts_with("argon2") => read_argon2(&hash),
            Some("scrypt" | firebase::SCHEME) => read_scrypt(&hash),
            _ if let Some(inner) = hash.strip_prefix("bcrypt_sha256$") => {
                Some(Self::BcryptOfSha256(inner.to_owned()))
            }
            _ => read_pbkdf2(&hash),
        };
        let scheme = scheme.ok_or(UNKNOWN)?;
        let affordable = match &scheme {
            Self::Bcrypt(hash) | Self::BcryptOfSha256(hash) => {
                let cost = hash.parse::<bcrypt::HashParts>().map_err(|_| UNKNOWN)?.get_cost();
                (4..=MAX_BCRYPT_COST).contains(&cost)
            }
            Self::Argon2 { hasher, .. } => {
                fits(hasher.params().m_cost().into(), hasher.params().t_cost())
            }
            Self::Pbkdf2 { rounds, .. } => rounds.get() <= MAX_PBKDF2_ROUNDS,
            Self::Scrypt { costs, .. } | Self::Firebase { costs, .. } => {
                // Blocks of 128 bytes: one for each step, and one for each lane.
                let blocks = costs.n().saturating_add(costs.p().into());
                fits(blocks.saturating_mul(costs.r().into()).div_ceil(8), costs.p())
            }
        };
        affordable.then_some(scheme).ok_or(TOO_COSTLY)
    }

    pub fn matches(&self, password: &Password) -> bool {
        let bytes = password.reveal().as_bytes();
        let is = |made: &[u8], digest: &[u8]| verify_slices_are_equal(made, digest).is_ok();
        match self {
            Self::Bcrypt(hash) => bcrypt::verify(bytes, hash).unwrap_or(false),
            Self::BcryptOfSha256(hash) => {
                bcrypt::verify(hex::encode(digest(&SHA256, bytes)), hash).unwrap_or(false)
            }
            Self::Argon2 { hasher, salt, digest } => {
                run_argon2(hasher, password, salt, digest.len()).is_ok_and(|made| is(&made, digest))
            }
            Self::Pbkdf2 { algorithm, rounds, salt, digest } => {
                pbkdf2::verify(*algorithm, *rounds, salt, bytes, digest).is_ok()
            }
            Self::Scrypt { costs, salt, digest } => {
                let mut made = vec![0; digest.len()];
                scrypt::scrypt(bytes, salt, costs, &mut made).is_ok() && is(&made, digest)
            }
            Self::Firebase { costs, salt, digest } => {
                firebase::key_stream(bytes, salt, costs, digest.len())
                    .is_some_and(|made| is(&made, digest))
            }
        }
    }
}

fn fits(kib: u64, passes: u32) -> bool {
    kib <= MAX_KIB && kib * u64::from(passes) <= MAX_KIB_PASSES
}

/// With the costs of [`PasswordHash::CURRENT_SCHEME`], which are OWASP's.
pub fn hash(password: &Password) -> argon2::Result<PasswordHash> {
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

/// With or without padding, and with passlib's `.` for `+`.
fn decode(text: &str) -> Option<Vec<u8>> {
    BASE64.decode(text.trim_end_matches('=').replace('.', "+")).ok()
}

fn decode_digest(text: &str) -> Option<Vec<u8>> {
    decode(text).filter(|digest| DIGEST_BYTES.contains(&digest.len()))
}

/// `$scrypt$ln=14,r=8,p=1$SALT$DIGEST`, or the same for Firebase's variant.
fn read_scrypt(hash: &str) -> Option<Scheme> {
    let ["", name, costs, salt, digest] = hash.split('$').collect::<Vec<_>>()[..] else {
        return None;
    };
    let cost = |name: &str| costs.split(',').find_map(|cost| cost.strip_prefix(name));
    let costs = scrypt::Params::new(
        cost("ln=")?.parse().ok().filter(|log_n| *log_n > 0)?,
        cost("r=")?.parse().ok()?,
        cost("p=")?.parse().ok()?,
    )
    .ok()?;
    let salt = decode(salt)?;
    let digest = decode_digest(digest)?;
    Some(match name {
        firebase::SCHEME => Scheme::Firebase { costs, salt, digest },
        _ => Scheme::Scrypt { costs, salt, digest },
    })
}

/// `$pbkdf2-sha256$i=ROUNDS$SALT$DIGEST`, passlib's form without the `i=`, or Django's `pbkdf2_sha256$…`.
fn read_pbkdf2(hash: &str) -> Option<Scheme> {
    let (name, rounds, salt, digest) = match hash.split('$').collect::<Vec<_>>()[..] {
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
    Some(Scheme::Pbkdf2 { algorithm, rounds, salt, digest: decode_digest(digest)? })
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
            format!("$scrypt$ln=30,r=8,p=1${salt}${digest}"),
            format!("$scrypt$ln=14,r=8,p=9999${salt}${digest}"),
            format!("$firebase-scrypt$ln=1,r=900000,p=1${salt}${digest}"),
            format!("bcrypt_sha256$$2b$20${}", ".".repeat(53)),
        ] {
            assert_eq!(Scheme::parse(&hash).err(), Some(TOO_COSTLY), "{hash}");
        }
        assert_eq!(
            Scheme::parse(&format!("$pbkdf2-sha256$i=1${salt}$")).err(),
            Some(UNKNOWN),
            "an empty digest matches anything"
        );
    }

    #[track_caller]
    fn opens_only_with(hash: &str, password: &str) {
        let scheme = Scheme::parse(hash).unwrap_or_else(|why| panic!("{hash} {why}"));
        let opens = |text: &str| scheme.matches(&Password::offered(text.into()).unwrap());
        assert!(opens(password) && !opens("another one"), "{hash}");
    }

    /// Made with Werkzeug, and with Python's hashlib, crypt and cryptography.
    #[test]
    fn a_frameworks_wrapping_is_seen_through() {
        for hash in [
            "pbkdf2:sha256:1000$ebtz37RCs1sDUEFM$11ad7d63fde175f1fd0867ab3837159c210fbdff12404b69bfdae2eae934084b",
            "pbkdf2:sha512:1000$fMuMFt7GlmXkxaxy$96759582478953fc940ee84c6c01c642d7d456eb63114f885e4b3a5479bc50cba2a08381ef258d3a39080b2765317a0f6eff887f93f0e0bfabc3a91836e9c69d",
            "scrypt:1024:8:1$Da3ph3FP3rVrPuEw$c9eb1517989be4b9027e7bdce97fbb8b13b31c939de681302b37956b88c8ff5ec8e812efaa54842cf22cf624a6463d70db879cb650c394760637a0b37dfa0612",
            "scrypt$1024$pinchofsalt$8$2$0k/64gp/lg5e/tWDglZx0csI5NxekO5roNRKNvlVDGFOYUpv+NYs7HI2lN7P+NEd8hblfrS/gIeO7l7oM2chvw==",
            "bcrypt$$2b$04$gYx832DoFQl.2abQOC8NWOHpj3ARyuCJvYuG/8SXGMVpWSin7EpbW",
            "bcrypt_sha256$$2b$04$VJEWpv89vjusaez1WTlCpekTpMhTqP5kSbJ0qC8UBJqmtjH4M0Uw.",
            "argon2$argon2id$v=19$m=256,t=1,p=1$AAECAwQFBgcICQoLDA0ODw$4w7hjtto3chpoyK5CFLEteZKmRP5ph5EWTAF7LEnYbk",
            "{argon2}$argon2id$v=19$m=256,t=1,p=1$AAECAwQFBgcICQoLDA0ODw$4w7hjtto3chpoyK5CFLEteZKmRP5ph5EWTAF7LEnYbk",
            "{bcrypt}$2b$04$CeYPHTNUqcnZ1uEO5P094eGq8DIwl2pwQr8SPPAKJ2Hx9p0S9XGXW",
            "{pbkdf2@SpringSecurity_v5_8}000102030405060708090a0b0c0d0e0fd6c955c2e4e3180e36d035444efa6af5e3bb63aab1e208f919ef8f936e457b4c",
        ] {
            opens_only_with(hash, "quartz Meadow 19");
        }
    }

    /// The examples of the Spring Security reference, "Password Storage".
    #[test]
    fn springs_own_examples_match() {
        for hash in [
            "{pbkdf2}5d923b44a6d129f3ddf3e3c8d29412723dcbde72445e8ef6bf3b508fbf17fa4ed4d6b99ca763d8dc",
            "{scrypt}$e0801$8bWJaSu2IKSn9Z9kM+TPXfOc/9bdYSrN1oD9qfVThWEwdRTnO7re7Ei+fUZRJ68k9lTyuTeUp4of4g24hHnazw==$OAOec05+bXxvuu/1qZ6NUR+xQYvYv7BeL1QxwRpY5Pc=",
        ] {
            opens_only_with(hash, "password");
        }
        assert_eq!(Scheme::parse("{noop}password").err(), Some(UNKNOWN));
    }

    /// The example in the README of github.com/firebase/scrypt.
    #[test]
    fn firebases_own_example_matches_and_its_key_is_not_stored() {
        let key = "jxspr8Ki0RYycVU8zykbdLGjFQ3McFUH0uiiTvC8pVMXAn210wjLNmdZJzxUECKbm0QsEmYUSDzZvpjeJ9WmXA==";
        let digest = "lSrfV15cpx95/sZS2W9c9Kp6i/LVgQNDNC/qzrCnh1SAyZvqmZqAjTdn3aoItz+VHjoZilo78198JAdRuid5lQ==";
        let project = firebase::FirebaseScrypt::new(key, "Bw==", 8, 14).unwrap();
        let hash = project.hash(digest, "42xEC+ixf3L2lw==").unwrap();
        opens_only_with(&hash, "user1password");
        assert!(!format!("{hash} {project:?}").contains(&key[..20]));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 1000, ..Default::default() })]

        #[test]
        fn junk_matches_no_password(hash in r"\$?(2b|argon2i|pbkdf2)\$(04|i=1|v=19\$m=8,t=1,p=[0-9]{1,10})(\$[A./é]{0,53}){1,3}") {
            let password = Password::offered(String::new()).unwrap();
            prop_assert!(!Scheme::parse(&hash).is_ok_and(|scheme| scheme.matches(&password)));
        }

        #[test]
        fn wrapped_junk_matches_no_password(hash in r"(\{(pbkdf2|scrypt|é)\}|scrypt|pbkdf2:sha1|bcrypt_sha256)([:$](0|1|2|10101|[a0é]{0,44})){0,5}") {
            let password = Password::offered(String::new()).unwrap();
            prop_assert!(!Scheme::parse(&hash).is_ok_and(|scheme| scheme.matches(&password)));
        }
    }
}
