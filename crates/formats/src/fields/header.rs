//! A column's name, without its decorations.

const REMARKS: [&str; 7] =
    ["required", "optional", "readonly", "uploadonly", "必填", "选填", "必须"];

#[derive(Debug, Clone)]
pub(crate) struct Header {
    pub(crate) raw: String,
    /// In lower case, without spaces, punctuation or a remark.
    pub(crate) plain: String,
    /// What stands in square brackets, as plain.
    pub(crate) tag: Option<String>,
    /// Less certain readings: without any brackets, or one of its two languages.
    pub(crate) others: Vec<String>,
}

impl Header {
    pub(crate) fn new(raw: &str) -> Self {
        let plain = plain(raw);
        let tag = raw.split_once('[').and_then(|(_, rest)| rest.split_once(']'));
        let mut others = Vec::new();
        let outside = without_brackets(raw);
        others.push(letters(&outside));
        others.extend(outside.split(['/', '|', '\n', '／']).map(letters));
        // Only a second script shows that a bracket translates: "Manager (email)" is no email.
        for all in [letters(&outside), letters(raw)].iter().filter(|all| !all.is_ascii()) {
            let (latin, other): (String, String) = all.chars().partition(|c| *c < '\u{250}');
            others.extend([other, latin]);
        }
        let mut others: Vec<String> = others.into_iter().map(without_remark).collect();
        others.retain(|other| !other.is_empty() && *other != plain);
        Self { raw: raw.trim().to_owned(), plain, tag: tag.map(|(tag, _)| letters(tag)), others }
    }

    pub(crate) fn readings(&self) -> impl Iterator<Item = &str> {
        [self.plain.as_str()].into_iter().chain(self.others.iter().map(String::as_str))
    }

    /// The first step of a path such as `traits.email`.
    pub(crate) fn parent(&self) -> Option<&str> {
        let (first, rest) = self.raw.split_once('.')?;
        (!first.is_empty() && !rest.is_empty() && !rest.starts_with(' ')).then_some(first)
    }

    /// Whether someone who typed `name` meant this column.
    pub(crate) fn answers_to(&self, name: &str) -> bool {
        self.raw == name.trim()
            || (!letters(name).is_empty() && letters(&self.raw) == letters(name))
            || (!self.plain.is_empty() && self.plain == letters(name))
    }
}

pub(crate) fn plain(name: &str) -> String {
    without_remark(letters(name.split(['(', '（']).next().unwrap_or(name)))
}

fn letters(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

fn without_remark(mut name: String) -> String {
    let kept = REMARKS.iter().find_map(|remark| name.strip_suffix(remark)).map(str::len);
    name.truncate(kept.filter(|kept| *kept > 0).unwrap_or(name.len()));
    name
}

fn without_brackets(text: &str) -> String {
    let mut depth = 0_usize;
    let is_outside = |c: &char| {
        match c {
            '(' | '（' | '[' | '【' | '［' => depth += 1,
            ')' | '）' | ']' | '】' | '］' => depth = depth.saturating_sub(1),
            _ => return depth == 0,
        }
        false
    };
    text.chars().filter(is_outside).collect()
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn decorations_never_hide_a_name(
            name in "[a-z]{3,8}",
            before in r"(\*|邮箱 |Почта / )?",
            after in r"( \[Required\]| \(work\)|（必填）|\*| \[E\.164\])?",
        ) {
            let header = Header::new(&format!("{before}{name}{after}"));
            prop_assert!(header.readings().any(|reading| reading == name), "{header:?}");
        }
    }
}
