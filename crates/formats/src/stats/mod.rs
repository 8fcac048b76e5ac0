//! Watches a file's values go by, to show the reading and to advise on what was left out.
//!
//! Advice waits for the end of the file, because a flag has to be right for every row. Memory is
//! bounded: a few samples of each column, and a tally of the first few different values.

mod alerts;
mod column;
mod samples;
mod suggestions;
mod tally;

use std::collections::HashMap;

use self::column::ColumnStats;
use crate::{
    columns::Columns,
    fields::{record::Record, settings::Settings},
    reading::Reading,
};

const MAX_COLUMNS: usize = 2000;
const MAX_ALERTS: usize = 30;

/// For each of a row's columns, its place in [`FileStats`]. `None` past [`MAX_COLUMNS`].
pub(crate) struct Slots(Vec<Option<usize>>);

/// What happened to one cell as its row was read.
pub(crate) enum Event {
    Refused,
    UnusedName,
    UsedCountry,
}

#[derive(Default)]
pub(crate) struct FileStats {
    columns: Vec<ColumnStats>,
    /// One name can have several fields, since JSON objects differ in what else they have.
    by_name: HashMap<String, Vec<usize>>,
    rows: u64,
}

impl FileStats {
    pub(crate) fn register(&mut self, columns: &Columns) -> Slots {
        let slots = columns.list.iter().map(|column| {
            let mut known = self.by_name.get(&column.header.raw).into_iter().flatten().copied();
            known.find(|slot| self.columns[*slot].field == column.field).or_else(|| {
                let slot = Some(self.columns.len()).filter(|slot| *slot < MAX_COLUMNS)?;
                self.by_name.entry(column.header.raw.clone()).or_default().push(slot);
                self.columns.push(ColumnStats::new(column));
                Some(slot)
            })
        });
        Slots(slots.collect())
    }

    /// Returns the places of the unknown columns that may keep this row's user out.
    pub(crate) fn observe(
        &mut self,
        slots: &Slots,
        record: &Record,
        settings: &Settings,
    ) -> Vec<usize> {
        self.rows += 1;
        let mut alarms = Vec::new();
        for (place, (cell, slot)) in record.cells.iter().zip(&slots.0).enumerate() {
            let Some(cell) = cell else { continue };
            let column = &record.columns[place];
            let keeps_out = match slot {
                Some(slot) => self.columns[*slot].observe(cell, settings),
                None => ColumnStats::new(column).observe(cell, settings),
            };
            if keeps_out && !column.field.is_known() {
                alarms.push(place);
            }
        }
        alarms
    }

    pub(crate) fn count(&mut self, slots: &Slots, place: usize, event: Event) {
        let Some(slot) = slots.0[place] else { return };
        let column = &mut self.columns[slot];
        *match event {
            Event::Refused => &mut column.refused,
            Event::UnusedName => &mut column.unused_names,
            Event::UsedCountry => &mut column.used_countries,
        } += 1;
    }

    /// Whether any row had a value in the column.
    pub(crate) fn is_filled(&self, name: &str) -> bool {
        self.by_name.get(name).into_iter().flatten().any(|slot| self.columns[*slot].filled > 0)
    }

    pub(crate) fn reading(&self) -> Reading {
        let mut alerts = alerts::all(&self.columns, self.rows);
        if alerts.len() > MAX_ALERTS {
            let more = alerts.len() - MAX_ALERTS;
            alerts.truncate(MAX_ALERTS);
            alerts.push(format!(
                "{more} more columns have alerts, which show once these are settled"
            ));
        }
        let is_shown = |column: &&ColumnStats| !column.header.raw.is_empty() || column.filled > 0;
        let columns = self.columns.iter().filter(is_shown).map(ColumnStats::reading).collect();
        Reading { columns, alerts }
    }

    /// What was left out or read in a special way, with the flags that change it.
    pub(crate) fn warnings(&self) -> Vec<String> {
        suggestions::all(&self.columns)
    }
}
