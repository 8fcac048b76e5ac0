use std::borrow::Cow;

use sha2::{Digest, Sha256};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::Invalid;

/// The limit that OpenID Connect sets for `sub`, used for every identifier.
const MAX_ID_CHARS: usize = 255;
const EXCERPT_CHARS: usize = 100;

/// Free text: anything up to `max` characters except NUL, which PostgreSQL cannot store.
pub(crate) fn check_text(field: &str, value: &str, max: usize) -> Result<(), Invalid> {
    if value.len() > max && value.chars().count() > max {
        return Err(Invalid::new(field, format!("is longer than {max} characters")));
    }
    if value.contains('\0') {
        return Err(Invalid::new(field, "holds a NUL character"));
    }
    Ok(())
}

/// Text that things are looked up by, so nothing in it may be invisible.
pub(crate) fn check_id(field: &str, value: &str) -> Result<(), Invalid> {
    check_text(field, value, MAX_ID_CHARS)?;
    let fault = if value.is_empty() {
        "is empty"
    } else if value.contains(char::is_control) {
        "holds a control character"
    } else if value.trim() != value {
        "starts or ends with a space"
    } else {
        return Ok(());
    };
    Err(Invalid::new(field, fault))
}

/// In NFC, so that `é` is the same whether it was typed as one character or as two.
pub(crate) fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(text) { text.into() } else { Cow::Owned(text.nfc().collect()) }
}

/// In lower case and NFC.
pub(crate) fn folded(text: &str) -> String {
    let lower = text.to_lowercase();
    if lower.is_ascii() { lower } else { lower.nfc().collect() }
}

/// Outside text made fit for a message: one line, and short.
pub fn excerpt(text: &str) -> String {
    let mut short = String::new();
    for (count, c) in text.chars().enumerate() {
        if count == EXCERPT_CHARS {
            short.push('…');
            break;
        }
        if c.is_control() {
            short.extend(c.escape_default());
        } else {
            short.push(c);
        }
    }
    short
}

/// SHA-256 of `parts` in hex. Each part is framed, so `["ab", "c"]` differs from `["a", "bc"]`.
pub fn hex_digest(parts: &[&str]) -> String {
    let mut hash = Sha256::new();
    for part in parts {
        hash.update((part.len() as u64).to_be_bytes());
        hash.update(part);
    }
    format!("{:x}", hash.finalize())
}

/// The first 96 bits of [`hex_digest`], for a digest that is stored with a user.
pub(crate) fn short_digest(parts: &[&str]) -> String {
    let mut digest = hex_digest(parts);
    digest.truncate(24);
    digest
}

/// An address or a code as its writer meant it: without the full-width forms that a Chinese input
/// method types, or the spaces, invisible marks and `mailto:` that come along when it is pasted.
pub fn as_typed(text: &str) -> String {
    let plain = |c: char| match c {
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(c as u32 - 0xfee0),
        '。' | '｡' => Some('.'),
        '\u{200b}'..='\u{200f}'
        | '\u{202a}'..='\u{202e}'
        | '\u{2060}'
        | '\u{2066}'..='\u{2069}'
        | '\u{feff}' => None,
        _ => Some(c),
    };
    let text: String = text.chars().filter_map(plain).collect();
    text.trim().trim_start_matches("mailto:").to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn limits_count_characters_not_bytes() {
        assert!(check_text("name", "张三", 2).is_ok());
        assert!(check_text("name", "张三丰", 2).is_err());
    }

    #[test]
    fn what_is_typed_or_pasted_is_read_as_meant() {
        assert_eq!(as_typed("\u{3000}ａｎｎ＠app。example\u{200b}\n"), "ann@app.example");
        assert_eq!(as_typed("mailto:张三@example"), "张三@example");
    }

    #[test]
    fn an_excerpt_is_one_short_line() {
        assert_eq!(excerpt("a\nb\u{1b}"), "a\\nb\\u{1b}");
        assert_eq!(excerpt(&"长".repeat(500)).chars().count(), 101);
    }

    // Digests are stored, so their form must never change.
    #[test]
    fn digests_are_framed_and_stable() {
        assert_ne!(hex_digest(&["ab", "c"]), hex_digest(&["a", "bc"]));
        assert_eq!(
            hex_digest(&[""]),
            "af5570f5a1810b7af78caf4bc70a660f0df51e42baf91d4de5b2328de0e83dfc"
        );
    }
}
