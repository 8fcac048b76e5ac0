//! The operator's own word on a column.

use std::str::FromStr;

use userme_domain::{Invalid, excerpt};

use crate::fields::{field::Field, header, names};

/// Gives a column a field, or has it left out.
#[derive(Debug, Clone)]
pub struct Mapping {
    pub(crate) column: String,
    pub(crate) field: Field,
}

impl Mapping {
    pub fn ignore(column: &str) -> Self {
        Self { column: column.trim().to_owned(), field: Field::Ignored }
    }

    /// For a table without a header: the column's place, from 1.
    pub(crate) fn place(&self) -> Option<usize> {
        self.column.parse().ok().filter(|place| *place > 0)
    }
}

/// Reads `COLUMN=FIELD`.
impl FromStr for Mapping {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        let (column, name) = text
            .rsplit_once('=')
            .filter(|(column, _)| !column.trim().is_empty())
            .ok_or_else(|| Invalid::new("map", "must be COLUMN=FIELD"))?;
        let plain = header::plain(name);
        let field = names::meta_key(name.trim(), "meta.")
            .or_else(|| names::usual(&plain))
            .or_else(|| names::rarer(&plain))
            .or((plain == "expiresat").then_some(Field::ExpiresAt))
            .ok_or_else(|| {
                Invalid::new(
                    "map",
                    format!("\"{}\" is not one of {}", excerpt(name), names::MAPPABLE),
                )
            })?;
        Ok(Self { column: column.trim().to_owned(), field })
    }
}
