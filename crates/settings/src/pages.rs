//! `[pages]`: the pages on which users sign in and look after their accounts.

use std::{fs::File, io::Read, path::Path, str::FromStr};

use serde::{Deserialize, Deserializer};
use userme_domain::Invalid;

use crate::{
    checks::require,
    values::{some_parsed, within},
};

const MAX_NAME_CHARS: usize = 100;
const MAX_LOGO_BYTES: u64 = 1 << 20;

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Pages {
    pub enabled: bool,
    pub name: String,
    #[serde(deserialize_with = "some_parsed")]
    pub logo: Option<Logo>,
    /// Red, green and blue.
    #[serde(deserialize_with = "color")]
    pub color: Option<[u8; 3]>,
    #[serde(deserialize_with = "within::<_, 1, 365>")]
    pub session_days: u32,
    /// Adds the protected page of `userme demo`. No setting switches it on.
    #[serde(skip)]
    pub demo: bool,
}

impl Default for Pages {
    fn default() -> Self {
        Self {
            enabled: false,
            name: "userme".into(),
            logo: None,
            color: None,
            session_days: 30,
            demo: false,
        }
    }
}

impl Pages {
    pub(crate) fn check(&self) -> Result<(), Invalid> {
        let fits = (1..=MAX_NAME_CHARS).contains(&self.name.trim().chars().count());
        require(fits, "pages.name", &format!("must have 1 to {MAX_NAME_CHARS} characters"))
    }
}

/// An image, read from the file that the setting names.
#[non_exhaustive]
pub struct Logo {
    pub content_type: &'static str,
    pub bytes: Vec<u8>,
}

impl FromStr for Logo {
    type Err = String;

    fn from_str(path: &str) -> Result<Self, String> {
        let extension = Path::new(path).extension().unwrap_or_default().to_ascii_lowercase();
        let content_type = match extension.to_str() {
            Some("svg") => "image/svg+xml",
            Some("png") => "image/png",
            Some("jpg" | "jpeg") => "image/jpeg",
            Some("webp") => "image/webp",
            _ => return Err("must be the path of an .svg, .png, .jpg or .webp file".into()),
        };
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(MAX_LOGO_BYTES + 1).read_to_end(&mut bytes))
            .map_err(|cause| format!("cannot read the file {path}: {cause}"))?;
        if bytes.len() as u64 > MAX_LOGO_BYTES {
            return Err(format!("{path} is larger than 1 MiB"));
        }
        Ok(Self { content_type, bytes })
    }
}

struct Color([u8; 3]);

impl FromStr for Color {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let is_hex =
            |digits: &&str| digits.len() == 6 && digits.bytes().all(|d| d.is_ascii_hexdigit());
        let digits = text.strip_prefix('#').filter(is_hex);
        let number = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
        let [_, rgb @ ..] = number.ok_or("must be a colour such as #2f5fd0")?.to_be_bytes();
        Ok(Self(rgb))
    }
}

fn color<'de, D: Deserializer<'de>>(value: D) -> Result<Option<[u8; 3]>, D::Error> {
    Ok(some_parsed(value)?.map(|Color(rgb)| rgb))
}
