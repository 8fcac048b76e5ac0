//! The secrets of authenticator apps. No fault here quotes its input.

use percent_encoding::percent_decode_str;
use userme_domain::{Invalid, TotpAlgorithm, TotpKey, TotpParameters};

use super::reason::Reason;

/// A secret in base32, or an `otpauth://totp/` address.
pub(crate) fn parse(text: &str) -> Result<TotpKey, Reason> {
    let text = text.trim();
    if !text.starts_with("otpauth:") {
        return TotpKey::from_base32(text, TotpParameters::default()).map_err(unusable);
    }
    let query = text.strip_prefix("otpauth://totp/").and_then(|rest| rest.split_once('?'));
    let (_, query) =
        query.ok_or_else(|| unusable_because("is not an address of a time-based code"))?;
    let value = |name: &str| {
        let mut pairs = query.split('&').filter_map(|pair| pair.split_once('='));
        let found = pairs.find(|(key, _)| *key == name);
        found.map_or(String::new(), |(_, value)| {
            percent_decode_str(value).decode_utf8_lossy().into()
        })
    };
    let parameters = parameters(&value("algorithm"), &value("digits"), &value("period"))?;
    TotpKey::from_base32(&value("secret"), parameters).map_err(unusable)
}

/// An empty text stands for the usual value.
pub(crate) fn parameters(
    algorithm: &str,
    digits: &str,
    period: &str,
) -> Result<TotpParameters, Reason> {
    let mut parameters = TotpParameters::default();
    parameters.algorithm = match algorithm.to_uppercase().trim_start_matches("HMAC") {
        "" | "SHA1" => TotpAlgorithm::Sha1,
        "SHA256" => TotpAlgorithm::Sha256,
        "SHA512" => TotpAlgorithm::Sha512,
        _ => {
            return Err(unusable_because("has an algorithm other than SHA-1, SHA-256 and SHA-512"));
        }
    };
    let not_a_number = |_| unusable_because("has digits or a period that are no number");
    if !digits.is_empty() {
        parameters.digits = digits.parse().map_err(not_a_number)?;
    }
    if !period.is_empty() {
        parameters.period = period.parse().map_err(not_a_number)?;
    }
    Ok(parameters)
}

pub(crate) fn unusable(invalid: Invalid) -> Reason {
    unusable_because(&invalid.reason)
}

fn unusable_because(reason: &str) -> Reason {
    Reason(format!("has an authenticator app that cannot be used: it {reason}"))
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    #[test]
    fn an_address_gives_its_secret_and_parameters() {
        let key = parse(
            "otpauth://totp/A:b?period=60&secret=jbswy3dpehpk3pxp%3D&algorithm=SHA256&digits=8",
        );
        let key = key.ok().unwrap();
        let TotpParameters { algorithm, digits, period, .. } = key.parameters();
        assert_eq!((algorithm, digits, period), (TotpAlgorithm::Sha256, 8, 60));
        assert_eq!(key.base32(), "JBSWY3DPEHPK3PXP");
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn no_fault_quotes_the_secret(text in r"(otpauth://[th]otp/x\?secret=)?JBSWY3DP[A-Z1%]{0,12}(&(digits|period|algorithm)=[0-9x]{0,4}){0,3}") {
            if let Err(Reason(why)) = parse(&text) {
                prop_assert!(!why.contains("JBSW"), "{}", why);
            }
        }
    }
}
