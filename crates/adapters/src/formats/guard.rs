//! The apostrophe that keeps a cell text in a spreadsheet, and exact on its way back.

use std::borrow::Cow;

/// `9.87654E+18`: what a spreadsheet makes of a long number.
pub(super) fn looks_mangled(text: &str) -> bool {
    let digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let Some((mantissa, exponent)) = text.split_once(['E', 'e']) else { return false };
    match mantissa.split_once(['.', ',']) {
        Some((whole, fraction)) => {
            digits(whole) && digits(fraction) && digits(exponent.trim_start_matches('+'))
        }
        None => digits(mantissa) && exponent.strip_prefix('+').is_some_and(digits),
    }
}

/// Whether a spreadsheet would run the text, or an import would read it as something else.
fn needs_guard(text: &str) -> bool {
    text.starts_with(['=', '+', '-', '@', '\'', '＝', '＋', '－', '＠'])
        || tidy(text) != text
        || looks_mangled(text)
        || matches!(text, "NULL" | "null" | "\\N")
}

pub(super) fn guard(text: &str) -> Cow<'_, str> {
    if needs_guard(text) { format!("'{text}").into() } else { text.into() }
}

/// The text behind a guard. The apostrophe of `'t Hart` is not one; that before a number is.
pub(super) fn unguard(cell: &str) -> Option<&str> {
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    cell.strip_prefix('\'').filter(|text| needs_guard(text) || is_number(text))
}

/// Without stray spaces, invisible marks at its ends, or another system's line ends.
pub(super) fn tidy(text: &str) -> Cow<'_, str> {
    let text =
        text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'));
    if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n").into()
    } else {
        text.into()
    }
}
