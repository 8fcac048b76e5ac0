//! What is known of one column so far.

use userme_domain::excerpt;

use super::{samples::Samples, tally::Tally};
use crate::{
    fields::{
        cell::Cell,
        field::Field,
        header::Header,
        label::label,
        record::Column,
        settings::Settings,
        values::{Meaning, ValueMap},
    },
    reading::ColumnReading,
};

pub(super) struct ColumnStats {
    pub(super) header: Header,
    pub(super) field: Field,
    pub(super) values: Option<ValueMap>,
    pub(super) samples: Samples,
    /// Only for a column that is unknown or decides a status.
    pub(super) tally: Option<Tally>,
    /// The number of rows that have a value in it.
    pub(super) filled: u64,
    pub(super) refused: u64,
    pub(super) unused_names: u64,
    pub(super) used_countries: u64,
}

impl ColumnStats {
    pub(super) fn new(column: &Column) -> Self {
        Self {
            header: column.header.clone(),
            field: column.field.clone(),
            values: column.values.clone(),
            samples: Samples::new(column),
            tally: Tally::new(column),
            filled: 0,
            refused: 0,
            unused_names: 0,
            used_countries: 0,
        }
    }

    /// Returns whether the value may keep its user out.
    pub(super) fn observe(&mut self, cell: &Cell, settings: &Settings) -> bool {
        self.filled += 1;
        self.samples.add(cell);
        self.tally.as_mut().is_some_and(|tally| tally.add(cell, settings))
    }

    pub(super) fn is_unused_country(&self) -> bool {
        matches!(self.field, Field::Country | Field::CallingCode) && self.used_countries == 0
    }

    pub(super) fn reading(&self) -> ColumnReading {
        let field = match &self.values {
            Some(ValueMap(rules)) => {
                let rules = rules.iter().map(|rule| {
                    let meaning = match &rule.meaning {
                        Meaning::Status(status) => status.as_str().to_lowercase(),
                        other => label(&other.field()).unwrap_or_default(),
                    };
                    format!("{meaning}:{}", rule.values.join(","))
                });
                Some(rules.collect::<Vec<_>>().join(" "))
            }
            None if self.unused_names > 0 && self.unused_names == self.filled => None,
            None if self.field == Field::Password && !self.samples.has_hashes() => {
                Some("password_hash, if it is a hash".to_owned())
            }
            None => label(&self.field).filter(|_| !self.is_unused_country()),
        };
        ColumnReading { name: excerpt(&self.header.raw), field, samples: self.samples.shown() }
    }
}
