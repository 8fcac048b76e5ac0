//! The operator's own word on a column.

use std::str::FromStr;

use userme_domain::{Invalid, excerpt};

use crate::fields::{
    draft::NameRank,
    field::Field,
    guesses, header, names,
    values::{Meaning, ValueRule},
};

/// Gives a column a field, says what its values mean, or has it left out.
#[derive(Debug, Clone)]
pub struct Mapping {
    pub(crate) column: String,
    pub(crate) field: Field,
    pub(crate) rule: Option<ValueRule>,
}

impl Mapping {
    pub fn ignore(column: &str) -> Self {
        Self { column: column.trim().to_owned(), field: Field::Ignored, rule: None }
    }

    /// Reads a line of `--map` and `--ignore` flags, as messages print them. A bare `COLUMN=FIELD`
    /// works too, and `COLUMN=` leaves the column out.
    pub fn from_flags(line: &str) -> Result<Vec<Self>, Invalid> {
        let read = |flag: &str, value: &str| match (flag, value.strip_suffix('=')) {
            ("--ignore", _) => Ok(Self::ignore(value)),
            (_, Some(column)) => Ok(Self::ignore(column)),
            (_, None) => value.parse(),
        };
        let is_flag = |word: &str| ["--map", "--ignore"].contains(&word);
        let words = shlex::split(line).unwrap_or_default();
        let (pairs, rest) = words.as_chunks::<2>();
        if !pairs.is_empty() && rest.is_empty() && pairs.iter().all(|[flag, _]| is_flag(flag)) {
            return pairs.iter().map(|[flag, value]| read(flag, value)).collect();
        }
        // Outside a shell, a name with a space in it needs no quotes.
        let line = line.trim();
        let (flag, value) =
            line.split_once(' ').filter(|(flag, _)| is_flag(flag)).unwrap_or(("--map", line));
        Ok(vec![read(flag, value.trim().trim_matches(['\'', '"']))?])
    }

    /// For a table without a header: the column's place, from 1.
    pub(crate) fn place(&self) -> Option<usize> {
        self.column.parse().ok().filter(|place| *place > 0)
    }

    /// Reads `COLUMN=FIELD:VALUE,VALUE`. Both the column and a value may have `=` in them.
    fn with_values(text: &str) -> Option<Self> {
        text.match_indices('=').find_map(|(place, _)| {
            let column = text[..place].trim();
            let (name, list) = text[place + 1..].split_once([':', '：'])?;
            let rule = ValueRule::parse(Meaning::named(&header::plain(name))?, list);
            (!column.is_empty() && !rule.values.is_empty()).then(|| Self {
                column: column.to_owned(),
                field: rule.meaning.field(),
                rule: Some(rule),
            })
        })
    }
}

/// Reads `COLUMN=FIELD`, or `COLUMN=FIELD:VALUE,VALUE`.
impl FromStr for Mapping {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        if let Some(mapping) = Self::with_values(text) {
            return Ok(mapping);
        }
        let (column, name) = text
            .rsplit_once('=')
            .filter(|(column, _)| !column.trim().is_empty())
            .ok_or_else(|| Invalid::new("map", "must be COLUMN=FIELD"))?;
        let field = names::meta_key(name.trim(), "meta.").or_else(|| field_named(name));
        let field = field.ok_or_else(|| {
            let fields = if name.contains(':') { WITH_VALUES } else { names::MAPPABLE };
            Invalid::new("map", format!("\"{}\" is not one of {fields}", excerpt(name)))
        })?;
        Ok(Self { column: column.trim().to_owned(), field, rule: None })
    }
}

const WITH_VALUES: &str = "blocked, active, pending, deleted, email_verified and \
    must_change_password, with a colon and a list of values";

fn field_named(name: &str) -> Option<Field> {
    match header::plain(name).as_str() {
        "name" => Some(Field::Name(NameRank::Chosen)),
        "expiresat" => Some(Field::ExpiresAt),
        plain => {
            names::usual(plain).or_else(|| names::rarer(plain)).or_else(|| guesses::field(name))
        }
    }
}
