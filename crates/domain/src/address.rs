//! Where a code can be sent.

use std::fmt;

use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;

use crate::{Email, Invalid, Phone, Region, User, excerpt, text::composed};

/// What SMTP can carry.
const MAX_EMAIL_BYTES: usize = 254;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Channel {
    Mail,
    Sms,
}

impl Channel {
    pub const ALL: [Self; 2] = [Self::Mail, Self::Sms];

    pub fn as_str(self) -> &'static str {
        match self {
            Self::Mail => "mail",
            Self::Sms => "sms",
        }
    }

    /// What a user calls an address of this kind. CloudBase names its provider link the same.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Mail => "email",
            Self::Sms => "phone",
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Address {
    Email(Email),
    Phone(Phone),
}

impl Address {
    /// Stricter than [`Email::parse`]: a mail server must not be able to read it as another address.
    pub fn email(text: &str) -> Result<Self, Invalid> {
        let text = composed(text.trim());
        let email = Email::parse(&text)?;
        let is_plain = text.len() <= MAX_EMAIL_BYTES
            && text.nfkc().eq(text.chars())
            && !text.contains(['"', '\\', '(', ')', '[', ']', '%', '!', '。'])
            && text.split(['@', '.']).all(|part| !part.is_empty());
        match is_plain {
            true => Ok(Self::Email(email)),
            false => Err(Invalid::new(
                "email",
                format!("\"{}\" is not an address that mail can be sent to", excerpt(&text)),
            )),
        }
    }

    pub fn phone(text: &str, region: Region) -> Result<Self, Invalid> {
        Phone::parse(text, region).map(Self::Phone)
    }

    pub fn parse(text: &str, region: Region) -> Result<Self, Invalid> {
        if text.contains('@') { Self::email(text) } else { Self::phone(text, region) }
    }

    pub fn channel(&self) -> Channel {
        match self {
            Self::Email(_) => Channel::Mail,
            Self::Phone(_) => Channel::Sms,
        }
    }

    /// The same for every spelling of one address.
    pub fn key(&self) -> String {
        match self {
            Self::Email(email) => email.folded(),
            Self::Phone(phone) => phone.to_string(),
        }
    }
}

/// As it is given to a gateway: a phone is in E.164.
impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Email(email) => email.fmt(f),
            Self::Phone(phone) => phone.as_str().split(' ').try_for_each(|part| f.write_str(part)),
        }
    }
}

impl User {
    pub fn address(&self, channel: Channel) -> Option<Address> {
        match channel {
            Channel::Mail => self.profile.email.clone().map(Address::Email),
            Channel::Sms => self.profile.phone_number.clone().map(Address::Phone),
        }
    }

    pub fn holds(&self, address: &Address) -> bool {
        self.address(address.channel()).is_some_and(|own| own.key() == address.key())
    }
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    #[test]
    fn an_email_that_could_be_read_as_another_is_refused() {
        let long = format!("{}@example", "é".repeat(130));
        for bad in [
            "ann\u{ff20}evil.example@app.example",
            "ann@app.example\r\nBcc: eve@evil.example",
            "\"ann@evil.example\"@app.example",
            "ann%evil.example@app.example",
            "ann(x)@app.example",
            "ann@[127.0.0.1]",
            "ann@app.example.",
            "ann@app。example",
            &long,
        ] {
            assert!(Address::email(bad).is_err(), "{bad:?}");
        }
    }

    #[test]
    fn every_spelling_has_one_key() {
        let key = |text| Address::parse(text, Region::default()).unwrap().key();
        assert_eq!(key(" Zoe\u{308}+a@Example "), key("zo\u{eb}+a@example"));
        assert_eq!(key("130-0000-0001"), key("+86 13000000001"));
        assert_eq!(key("+14 155550123"), "+1 4155550123");
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn an_address_reads_back_as_itself(text in "[ a-cé+.\\PC]{1,6}@[a-c.]{1,5}|\\+?[0-9 ]{5,14}") {
            if let Ok(address) = Address::parse(&text, Region::default()) {
                prop_assert_eq!(Address::parse(&address.to_string(), Region::default()), Ok(address));
            }
        }
    }
}
