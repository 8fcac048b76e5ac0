//! Codes from authenticator apps (RFC 6238).

use totp_rs::{Algorithm, Builder};
use url::form_urlencoded::byte_serialize;
use userme_domain::{Timestamp, TotpAlgorithm, TotpKey, User, as_typed};

/// Keeps the QR code small enough to scan.
const MAX_LABEL_CHARS: usize = 64;

/// What a user puts into their app. It has no `Debug`, to keep it out of logs.
#[non_exhaustive]
pub struct TotpSetup {
    /// In base32, for typing.
    pub secret: String,
    /// The `otpauth://` address, for a QR code.
    pub uri: String,
}

impl TotpSetup {
    pub(super) fn new(key: &TotpKey, service: &str, user: &User) -> Self {
        let secret = key.base32();
        let (issuer, account) = (label(service), label(account_name(user)));
        Self {
            uri: format!("otpauth://totp/{issuer}:{account}?secret={secret}&issuer={issuer}"),
            secret,
        }
    }
}

/// What an app or a passkey manager lists the user as.
pub(super) fn account_name(user: &User) -> &str {
    let profile = &user.profile;
    (profile.username.as_ref().map(|name| name.as_str()))
        .or(profile.email.as_ref().map(|email| email.as_str()))
        .or(profile.phone_number.as_ref().map(|phone| phone.as_str()))
        .unwrap_or(profile.sub.as_str())
}

/// Apps refuse a colon in either half of a label, and show a plus as it is.
fn label(text: &str) -> String {
    let text: String = text.replace(':', " ").chars().take(MAX_LABEL_CHARS).collect();
    byte_serialize(text.as_bytes()).collect::<String>().replace('+', "%20")
}

/// The digits of a code as an app shows it, or `None` if `typed` is something else.
pub(super) fn digits(typed: &str) -> Option<String> {
    let code = as_typed(typed).replace(|c: char| c.is_whitespace() || c == '-', "");
    (code.len() <= 8 && code.bytes().all(|byte| byte.is_ascii_digit())).then_some(code)
}

/// The time step that the code is for. The one before now and the one after count too.
pub(super) fn matching_step(key: &TotpKey, digits: &str, now: Timestamp) -> Option<u64> {
    let parameters = key.parameters();
    let algorithm = match parameters.algorithm {
        TotpAlgorithm::Sha1 => Algorithm::SHA1,
        TotpAlgorithm::Sha256 => Algorithm::SHA256,
        TotpAlgorithm::Sha512 => Algorithm::SHA512,
    };
    Builder::new()
        .with_algorithm(algorithm)
        .with_digits(parameters.digits)
        .with_step_duration(parameters.period.into())
        .with_skew(1)
        .with_secret(key.reveal().to_vec())
        // An imported secret may be shorter than the library's minimum.
        .build_noncompliant()
        .check(digits, now.timestamp().try_into().ok()?)
}

#[cfg(test)]
mod tests {
    use userme_domain::{Profile, Sub, TotpParameters};

    use super::*;

    #[test]
    fn the_codes_of_rfc_6238_match() {
        for (algorithm, length, code) in [
            (TotpAlgorithm::Sha1, 20, "07081804"),
            (TotpAlgorithm::Sha256, 32, "68084774"),
            (TotpAlgorithm::Sha512, 64, "25091201"),
        ] {
            let mut parameters = TotpParameters::default();
            (parameters.algorithm, parameters.digits) = (algorithm, 8);
            let key = TotpKey::new(b"1234567890".repeat(7)[..length].to_vec(), parameters).unwrap();
            let steps = [-60, -30, 0, 30, 60].map(|late| {
                matching_step(
                    &key,
                    code,
                    Timestamp::from_timestamp(1_111_111_109 + late, 0).unwrap(),
                )
            });
            let step = Some(37_037_036);
            assert_eq!(steps, [None, step, step, step, None]);
        }
    }

    #[test]
    fn a_label_has_one_colon_and_stays_text() {
        let key = TotpKey::from_base32("JBSWY3DPEHPK3PXP", TotpParameters::default()).unwrap();
        let user = User::new(Profile::new(Sub::parse("a:b&c+d").unwrap()));
        assert_eq!(
            TotpSetup::new(&key, "Acme:HR?", &user).uri,
            "otpauth://totp/Acme%20HR%3F:a%20b%26c%2Bd?secret=JBSWY3DPEHPK3PXP&issuer=Acme%20HR%3F"
        );
    }
}
