//! Guesses the code page of a text that is not UTF-8, or says that it cannot be known.
//!
//! chardetng always answers, but a few names are too little for it. So its answer must also read
//! as ordinary text, and with little text, no other common code page may do so too.

use std::collections::HashSet;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{BIG5, EUC_JP, EUC_KR, Encoding, GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

/// With this many different characters beyond ASCII, the detector has enough to go by.
const AMPLE: usize = 12;

/// What spreadsheets save in most of the world.
const COMMON: [&Encoding; 6] = [GBK, BIG5, SHIFT_JIS, EUC_KR, WINDOWS_1251, WINDOWS_1252];

/// Fails with the code pages that are equally likely, which may be none.
/// A word that `is_expected` knows settles it, however short the text.
pub(super) fn guess(
    sample: &[u8],
    is_expected: fn(&str) -> bool,
) -> Result<&'static Encoding, Vec<&'static Encoding>> {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, true);
    let detected = detector.guess(None, Utf8Detection::Deny);
    let mut readings: Vec<(&'static Encoding, String)> = Vec::new();
    for encoding in [detected].into_iter().chain(COMMON) {
        if let Some(text) = ordinary_reading(sample, encoding)
            && readings.iter().all(|(_, other)| *other != text)
        {
            readings.push((encoding, text));
        }
    }
    let has_expected_word = |text: &str| {
        text.split(|c: char| !c.is_alphabetic()).any(|word| !word.is_ascii() && is_expected(word))
    };
    if readings.iter().any(|(_, text)| has_expected_word(text)) {
        readings.retain(|(_, text)| has_expected_word(text));
    }
    match readings.as_slice() {
        // A rarer code page has near twins, as ISO-8859-2 has in Windows-1250.
        [(only, _)] if COMMON.contains(only) => Ok(only),
        [(first, text), ..] if *first == detected && is_ample(text, first) => Ok(first),
        _ => Err(readings.into_iter().map(|(encoding, _)| encoding).collect()),
    }
}

fn is_ample(text: &str, encoding: &'static Encoding) -> bool {
    let beyond_ascii = || text.chars().filter(|c| !c.is_ascii());
    // An alphabet that adds to ASCII has few letters to show, so their number counts.
    let is_latin =
        encoding.is_single_byte() && beyond_ascii().all(|c| !c.is_alphabetic() || is_latin(c));
    if is_latin {
        beyond_ascii().count() >= AMPLE
    } else {
        beyond_ascii().collect::<HashSet<_>>().len() >= AMPLE
    }
}

fn is_latin(c: char) -> bool {
    c < '\u{250}'
}

fn ordinary_reading(sample: &[u8], encoding: &'static Encoding) -> Option<String> {
    let text = encoding.decode_without_bom_handling_and_without_replacement(sample)?;
    let is_odd = |c: char| c.is_control() && !c.is_whitespace();
    let is_ordinary = !text.contains(is_odd)
        && if encoding.is_single_byte() {
            has_ordinary_words(&text)
        } else {
            has_common_characters(&text, encoding)
        };
    is_ordinary.then(|| text.into_owned())
}

/// Nine in ten are spelled in one alphabet, with capitals where they belong.
fn has_ordinary_words(text: &str) -> bool {
    let ends_word = |c: char| (c.is_ascii() && !c.is_ascii_alphabetic()) || "\u{a0}’–—".contains(c);
    let is_ordinary = |word: &str| {
        let word = word.trim_start_matches(['‘', '‚', '“', '„', '«', '¿', '¡']);
        let word = word.trim_end_matches(['”', '“', '»', '…', '°', '®', '™']);
        let word =
            if ["€", "£", "©", "№", "•", "·", "§"].contains(&word) { "" } else { word };
        let letters: Vec<char> = word.chars().collect();
        let accented = letters.iter().filter(|c| !c.is_ascii()).count();
        let has_one_alphabet = match letters.iter().all(|c| is_latin(*c)) {
            true => {
                accented < letters.len() && accented <= 1 + letters.len() / 2 || letters.len() <= 1
            }
            false => accented == letters.len(),
        };
        let has_stray_capital = letters
            .windows(2)
            .any(|pair| pair[0].is_lowercase() && pair[1].is_uppercase() && !pair[1].is_ascii())
            || letters.windows(3).any(|run| {
                run[0].is_uppercase()
                    && run[1].is_uppercase()
                    && run[2].is_lowercase()
                    && run[2] != 'ß'
            });
        letters.iter().all(|c| c.is_alphabetic() || ('\u{e31}'..='\u{e4e}').contains(c))
            && has_one_alphabet
            && !has_stray_capital
    };
    let words = || text.split(ends_word).filter(|word| !word.is_ascii());
    words().filter(|word| is_ordinary(word)).count() * 10 >= words().count() * 9
}

/// Each code page keeps its everyday characters in one range. Names may have a few others.
fn has_common_characters(text: &str, encoding: &'static Encoding) -> bool {
    let is_common = |c: char| {
        let mut utf8 = [0; 4];
        let (bytes, ..) = encoding.encode(c.encode_utf8(&mut utf8));
        match *bytes {
            [0xa1..=0xa3 | 0xb0..=0xd7, 0xa1..=0xfe] if encoding == GBK => true,
            [0xa1 | 0xa4..=0xc6, _] if encoding == BIG5 => true,
            [0x81..=0x83 | 0x88..=0x98, _] if encoding == SHIFT_JIS => true,
            [0xa1..=0xa5 | 0xb0..=0xcf, _] if encoding == EUC_JP => true,
            [0xa1..=0xa3 | 0xb0..=0xc8, 0xa1..=0xfe] if encoding == EUC_KR => true,
            _ => false,
        }
    };
    let (mut common, mut all) = (0, 0);
    for word in text.split(|c: char| c.is_ascii() && !c.is_ascii_alphabetic()) {
        let wide: Vec<char> = word.chars().filter(|c| !c.is_ascii()).collect();
        // One such character among letters is an accent and the letter after it, misread.
        let is_stray = wide.len() == 1 && word.len() > 4;
        all += wide.len();
        common += wide.into_iter().filter(|c| !is_stray && is_common(*c)).count();
    }
    // Korean names are all of the common kind; a third of Chinese ones have a character that is not.
    let percent = if encoding == EUC_KR { 95 } else { 66 };
    common * 100 >= all * percent
}
