//! The apostrophe that keeps a cell text in a spreadsheet, and exact on its way back.

use std::borrow::Cow;

/// What separates the entries of a list in one cell.
pub(crate) const LIST_SEPARATORS: [char; 8] = [',', ';', '|', '，', '；', '、', '\n', '\t'];

/// `9.87654E+18`: what a spreadsheet makes of a long number.
pub(crate) fn looks_mangled(text: &str) -> bool {
    let digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let Some((mantissa, exponent)) = text.split_once(['E', 'e']) else { return false };
    match mantissa.split_once(['.', ',']) {
        Some((whole, fraction)) => {
            digits(whole) && digits(fraction) && digits(exponent.trim_start_matches('+'))
        }
        None => digits(mantissa) && exponent.strip_prefix('+').is_some_and(digits),
    }
}

/// The digits of a whole number that a spreadsheet has dressed up: `1234.0`, `1,234,567` or `１２３４`.
pub(crate) fn undressed_number(text: &str) -> Option<String> {
    let digit = |c: char| match c {
        '0'..='9' => Some(c),
        '０'..='９' => char::from_digit(c as u32 - '０' as u32, 10),
        _ => None,
    };
    let whole = [".0", ".00", ",0", ",00"]
        .iter()
        .find_map(|zeros| text.strip_suffix(zeros))
        .unwrap_or(text);
    let groups: Vec<&str> = whole.split([',', '.', '\u{a0}', '\u{202f}']).collect();
    // `1.234` may be a fraction, and `10.100.200.250` an address.
    let enough = if whole.contains('.') { 5 } else { 3 };
    let grouped = groups.len() >= enough
        && (1..=3).contains(&groups[0].len())
        && groups[1..].iter().all(|group| group.len() == 3);
    let digits: String = groups.concat().chars().map(digit).collect::<Option<_>>()?;
    (!digits.is_empty() && digits != text && (grouped || groups.len() == 1)).then_some(digits)
}

/// `1,001` or `1.001`: a whole number with thousands separators, unless it is a fraction or a code.
pub(crate) fn may_be_grouped(text: &str) -> bool {
    let is_separator = |c: char| matches!(c, ',' | '.' | ' ' | '\'' | '’' | '\u{a0}' | '\u{202f}');
    let Some(separator) = text.chars().take(4).find(|c| is_separator(*c)) else { return false };
    let whole = [".0", ".00", ",0", ",00"].iter().find_map(|zeros| text.strip_suffix(zeros));
    let Some((first, rest)) = whole.unwrap_or(text).split_once(separator) else { return false };
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    first.starts_with(|c| ('1'..='9').contains(&c))
        && is_digits(first)
        && rest.split(separator).all(|group| group.len() == 3 && is_digits(group))
}

/// What tools write where a value is missing.
pub(crate) fn is_placeholder(text: &str) -> bool {
    [
        "null",
        "\\n",
        "nan",
        "inf",
        "infinity",
        "n/a",
        "#n/a",
        "none",
        "undefined",
        "(null)",
        "<null>",
        "[null]",
        "<na>",
    ]
    .iter()
    .any(|word| text.eq_ignore_ascii_case(word))
}

/// Whether a spreadsheet would run the text, or an import would read it as something else.
fn needs_guard(text: &str) -> bool {
    text.starts_with(['=', '+', '-', '@', '\'', '＝', '＋', '－', '＠'])
        || tidy(text) != text
        || looks_mangled(text)
        || is_placeholder(text)
        || may_be_grouped(text)
        || undressed_number(text).is_some()
}

pub(crate) fn guard(text: &str) -> Cow<'_, str> {
    if needs_guard(text) { format!("'{text}").into() } else { text.into() }
}

/// The text behind a guard. The apostrophe of `'t Hart` is not one; that before a number is.
pub(crate) fn unguard(cell: &str) -> Option<&str> {
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    cell.strip_prefix('\'').filter(|text| needs_guard(text) || is_number(text))
}

/// Without stray spaces, invisible marks at its ends, or another system's line ends.
pub(crate) fn tidy(text: &str) -> Cow<'_, str> {
    let text =
        text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'));
    if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n").into()
    } else {
        text.into()
    }
}
