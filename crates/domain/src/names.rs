//! The values that name a user.

use std::{borrow::Cow, fmt};

use rand::Rng;

use crate::{
    Invalid, Phone, Region, UniqueKey, excerpt,
    text::{check_id, composed, folded},
};

macro_rules! text_value {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(serde::Serialize, serde::Deserialize)]
        #[serde(transparent)]
        pub struct $name(String);

        impl $name {
            /// Takes a value from storage unchecked: a row edited by hand must still load.
            pub fn from_stored(text: String) -> Self {
                Self(text)
            }

            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(&self.0)
            }
        }
    };
}
pub(crate) use text_value;

text_value! {
    /// A user's permanent id. Always text: 19 digits do not survive a float.
    Sub
}

impl Sub {
    pub fn parse(text: &str) -> Result<Self, Invalid> {
        check_id("sub", text)?;
        Ok(Self(text.to_owned()))
    }

    /// A random id of 19 digits, the shape that CloudBase gives its own.
    pub fn generate() -> Self {
        Self(rand::rng().random_range(10_i64.pow(18)..i64::MAX).to_string())
    }
}

text_value! {
    /// Kept as written, and compared in NFC. `Ann` and `ann` are two usernames.
    Username
}

impl Username {
    pub fn parse(text: &str) -> Result<Self, Invalid> {
        check_id("username", text)?;
        Ok(Self(text.to_owned()))
    }

    /// A username that a user picks, by CloudBase's stricter rule.
    pub fn chosen(text: &str) -> Result<Self, Invalid> {
        let allowed = |c: char| c.is_ascii_alphanumeric() || "-_.:+ @".contains(c);
        if !(2..=48).contains(&text.len()) || !text.chars().all(allowed) {
            return Err(Invalid::new(
                "username",
                "must be 2 to 48 of ASCII letters, digits, spaces and -_.:+@",
            ));
        }
        Self::parse(text)
    }

    /// The form in which two usernames are the same.
    pub fn composed(&self) -> String {
        composed(&self.0).into_owned()
    }

    /// The form in which two usernames differ in letter case at most.
    pub fn folded(&self) -> String {
        folded(&self.0)
    }

    /// The email or phone that this name would also be taken for at sign-in.
    pub fn lookalike(&self, region: Region) -> Option<UniqueKey> {
        match self.0.contains('@') {
            true => Email::parse(&self.0).ok().map(|email| UniqueKey::Email(email.folded())),
            false => {
                Phone::parse(&self.0, region).ok().map(|phone| UniqueKey::Phone(phone.to_string()))
            }
        }
    }
}

text_value! {
    /// Kept as written, and unique whatever its case or the spelling of its domain. It needs no top-level domain.
    Email
}

impl Email {
    pub fn parse(text: &str) -> Result<Self, Invalid> {
        check_id("email", text)?;
        let well_formed = text.split_once('@').is_some_and(|(local, host)| {
            !local.is_empty() && !host.is_empty() && !host.contains('@')
        });
        if !well_formed || text.contains(|c: char| c.is_whitespace() || ",;:<>，；".contains(c)) {
            let reason = format!("\"{}\" is not an email address", excerpt(text));
            return Err(Invalid::new("email", reason));
        }
        Ok(Self(text.to_owned()))
    }

    /// The address with an internationalised domain in Punycode, which every mail server takes.
    pub fn with_ascii_domain(&self) -> Cow<'_, str> {
        let international = self.0.rsplit_once('@').filter(|(_, domain)| !domain.is_ascii());
        let converted = international.and_then(|(local, domain)| {
            let domain = idna::domain_to_ascii_cow(domain.as_bytes(), idna::AsciiDenyList::URL);
            Some(format!("{local}@{}", domain.ok()?))
        });
        converted.map_or(Cow::Borrowed(&self.0), Cow::Owned)
    }

    /// The form that two addresses are compared in.
    pub fn folded(&self) -> String {
        folded(&self.with_ascii_domain())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn subs_are_any_visible_text() {
        assert!(Sub::parse("auth0|123").is_ok());
        for bad in ["", " a", "a\n", "a\0b", &"x".repeat(256)] {
            assert!(Sub::parse(bad).is_err(), "{bad:?}");
        }
        assert_eq!(Sub::generate().as_str().len(), 19);
    }

    #[test]
    fn emails_need_no_top_level_domain() {
        assert_eq!(Email::parse("Émile@Example").unwrap().folded(), "émile@example");
        for bad in ["a", "@b", "a@", "a@b@c", "a b@c", "a@b,", "mailto:a@b", "<a@b>"] {
            assert!(Email::parse(bad).is_err(), "{bad:?}");
        }
    }
}
