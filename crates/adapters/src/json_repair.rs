//! Repairs JSON whose strings are damaged, as WeChat's are when a nickname is cut short.

use std::char::REPLACEMENT_CHARACTER;

/// Inside strings, replaces raw control characters and halves of surrogate pairs with U+FFFD.
pub(crate) fn repair(json: &str) -> String {
    let mut repaired = String::with_capacity(json.len());
    let mut rest = json.trim_start_matches('\u{feff}');
    let mut in_string = false;
    while let Some(first) = rest.chars().next() {
        let (length, is_sound) = match (first, escaped_unit(rest)) {
            (_, Some(0xD800..=0xDBFF)) => match escaped_unit(&rest[6..]) {
                Some(0xDC00..=0xDFFF) => (12, true),
                _ => (6, false),
            },
            (_, Some(0xDC00..=0xDFFF)) => (6, false),
            ('\\', _) => (1 + rest[1..].chars().next().map_or(0, char::len_utf8), true),
            _ => (first.len_utf8(), !(in_string && first < ' ')),
        };
        in_string ^= first == '"';
        let (piece, after) = rest.split_at(length);
        if is_sound {
            repaired.push_str(piece);
        } else {
            repaired.push(REPLACEMENT_CHARACTER);
        }
        rest = after;
    }
    repaired
}

/// The UTF-16 unit of a `\uXXXX` at the start of `text`.
fn escaped_unit(text: &str) -> Option<u16> {
    u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok()
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    #[test]
    fn only_the_damage_is_replaced() {
        let damaged =
            "{\n\"a\": \"x\u{14}\\\"\\ud83d\\ude00\\ud83d\", \"b\": \"\\\\ud83d\\ude00\"}";
        let json: serde_json::Value = serde_json::from_str(&repair(damaged)).unwrap();
        assert_eq!(json, serde_json::json!({"a": "x\u{fffd}\"😀\u{fffd}", "b": "\\ud83d\u{fffd}"}));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn sound_json_is_unchanged(text: String) {
            let json = serde_json::to_string_pretty(&[text]).unwrap();
            prop_assert_eq!(repair(&json), json);
        }

        #[test]
        fn a_second_repair_changes_nothing(text in r#"(\\u|\\|d8|dc|3d|"|é|\x14){0,12}"#) {
            prop_assert_eq!(repair(&repair(&text)), repair(&text));
        }
    }
}
