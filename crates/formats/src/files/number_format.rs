//! Number formats that make a code of a number, as `00000` shows 7 as 00007.

/// Past this, a float no longer holds every digit.
const EXACT_FLOATS: f64 = 1e15;

#[derive(Clone, Copy)]
enum Part {
    /// `0`, or `#`, which shows nothing when the digits have run out.
    Digit {
        pads: bool,
    },
    Literal(char),
}

pub(super) struct Padded(Vec<Part>);

impl Padded {
    /// `None` for every other format: of amounts, fractions, dates and texts.
    pub(super) fn parse(code: &str) -> Option<Self> {
        let mut parts = Vec::new();
        let mut chars = code.chars();
        while let Some(c) = chars.next() {
            match c {
                ';' => break,
                '0' | '#' => parts.push(Part::Digit { pads: c == '0' }),
                '"' => parts.extend(chars.by_ref().take_while(|c| *c != '"').map(Part::Literal)),
                '\\' => parts.extend(chars.next().map(Part::Literal)),
                '[' => _ = chars.find(|c| *c == ']'),
                '_' | '*' => _ = chars.next(),
                '-' | '+' | ' ' | '(' | ')' => parts.push(Part::Literal(c)),
                _ => return None,
            }
        }
        let zeros = parts.iter().filter(|part| matches!(part, Part::Digit { pads: true })).count();
        (zeros > 1).then_some(Self(parts))
    }

    /// `None` unless the number is whole and exact.
    pub(super) fn show(&self, number: f64) -> Option<String> {
        if number.fract() != 0.0 || !(0.0..EXACT_FLOATS).contains(&number) {
            return None;
        }
        let mut digits: Vec<char> = number.to_string().chars().collect();
        let first = self.0.iter().position(|part| matches!(part, Part::Digit { .. }))?;
        let mut reversed = Vec::new();
        for (place, part) in self.0.iter().enumerate().rev() {
            match *part {
                Part::Literal(c) => reversed.push(c),
                Part::Digit { pads } => reversed.extend(digits.pop().or(pads.then_some('0'))),
            }
            if place == first {
                reversed.extend(digits.drain(..).rev());
            }
        }
        Some(reversed.into_iter().rev().collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_code_is_shown_as_the_sheet_shows_it() {
        for (code, number, shown) in [
            ("00000", 7.0, Some("00007")),
            ("000", 12345.0, Some("12345")),
            ("\"EMP\"0000;@", 7.0, Some("EMP0007")),
            ("[$-409]000\\-0000_ ", 10203.0, Some("001-0203")),
            ("00000", 7.5, None),
            ("00000", 1.9e18, None),
            ("0", 7.0, None),
            ("#,##0.00", 7.0, None),
            ("0.00E+00", 7.0, None),
            ("General", 7.0, None),
        ] {
            let made = Padded::parse(code).and_then(|format| format.show(number));
            assert_eq!(made.as_deref(), shown, "{code}");
        }
    }
}
