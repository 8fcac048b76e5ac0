use std::{fmt, str::FromStr};

use crate::{Invalid, excerpt};

/// An enum whose variants have one fixed spelling, the same on the wire and in storage.
macro_rules! spelled_enum {
    ($(#[$doc:meta])* $name:ident in $field:literal { $($variant:ident = $text:literal),+ $(,)? }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum $name { $($variant),+ }

        impl $name {
            pub const SPELLINGS: &[&str] = &[$($text),+];

            pub fn as_str(self) -> &'static str {
                match self { $(Self::$variant => $text),+ }
            }
        }

        /// Accepts any letter case.
        impl FromStr for $name {
            type Err = Invalid;

            fn from_str(text: &str) -> Result<Self, Invalid> {
                $(if text.eq_ignore_ascii_case($text) { return Ok(Self::$variant); })+
                let known = Self::SPELLINGS.join(", ");
                Err(Invalid::new($field, format!("\"{}\" is not one of {known}", excerpt(text))))
            }
        }

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.serialize_str(self.as_str())
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(self.as_str())
            }
        }
    };
}

spelled_enum! {
    Status in "status" {
        Default = "DEFAULT",
        Active = "ACTIVE",
        Pending = "PENDING",
        Blocked = "BLOCKED",
    }
}

spelled_enum! {
    InternalUserType in "internal_user_type" {
        Administrator = "administrator",
        GeneralUser = "generalUser",
    }
}

spelled_enum! {
    UserType in "type" {
        Internal = "internal",
        External = "external",
    }
}
