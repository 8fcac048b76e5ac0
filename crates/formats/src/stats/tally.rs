//! Counts the values of a column that may keep users out, and judges each of them.

use serde_json::Value;
use userme_domain::Status;

use crate::fields::{
    alarm::Alarm,
    cell::{Cell, text_of},
    draft::{Draft, Phones},
    field::Field,
    name_words::NameWords,
    record::Column,
    settings::Settings,
    words,
};

/// A column with more different values than this is no status.
const MAX_VALUES: usize = 24;
/// Values that keep users out are kept for longer, so that a flag can list them all.
const MAX_WITH_BANS: usize = 64;
const MAX_VALUE_BYTES: usize = 200;

pub(super) struct Counted {
    pub(super) text: String,
    pub(super) rows: u64,
    pub(super) keeps_out: bool,
    /// The column's name does not say what this value means.
    pub(super) is_unclear: bool,
}

pub(super) struct Tally {
    pub(super) alarm: Option<Alarm>,
    /// A value such as "banned" counts, whatever the column is called.
    heeds_values: bool,
    pub(super) values: Vec<Counted>,
    /// There were more values than are kept.
    pub(super) has_more: bool,
    pub(super) has_more_bans: bool,
    pub(super) rows_kept_out: u64,
    /// The fields that have read every value so far, and blocked just the users who may be kept out.
    pub(super) fitting: Vec<Field>,
}

impl Tally {
    pub(super) fn new(column: &Column) -> Option<Self> {
        let alarm = match column.field {
            _ if column.values.is_some() => None,
            Field::Unknown(alarm) => alarm,
            Field::Status => Some(Alarm::Status),
            Field::Enabled => Some(Alarm::No),
            Field::Disabled | Field::Deleted => Some(Alarm::Yes),
            _ => return None,
        };
        let fitting = match alarm.filter(|_| !column.field.is_known()) {
            Some(Alarm::Yes) => vec![Field::Disabled],
            Some(Alarm::Leaver) => vec![Field::Disabled, Field::ExpiresAt],
            Some(Alarm::No) => vec![Field::Enabled, Field::Status],
            Some(Alarm::Past) => vec![Field::ExpiresAt, Field::Disabled],
            Some(Alarm::Future) => vec![Field::BannedUntil],
            Some(Alarm::Status) => vec![Field::Status, Field::Disabled],
            Some(Alarm::ControlBits) | None => Vec::new(),
        };
        let name = NameWords::new(&column.header.raw);
        Some(Self {
            alarm,
            heeds_values: !name.is_about_something_else() && !column.header.raw.is_empty(),
            values: Vec::new(),
            has_more: false,
            has_more_bans: false,
            rows_kept_out: 0,
            fitting,
        })
    }

    /// Returns whether the cell may keep its user out.
    pub(super) fn add(&mut self, cell: &Cell, settings: &Settings) -> bool {
        if cell.value.is_array() {
            self.fitting.clear();
        }
        let mut keeps_out = false;
        for item in cell.items() {
            keeps_out |= self.add_item(item, settings);
        }
        self.rows_kept_out += u64::from(keeps_out);
        keeps_out
    }

    fn add_item(&mut self, item: &Value, settings: &Settings) -> bool {
        let text = text_of(item).ok();
        let text = text.as_deref().map(str::trim).filter(|text| text.len() <= MAX_VALUE_BYTES);
        if let Some(known) = self.values.iter_mut().find(|known| Some(known.text.as_str()) == text)
        {
            known.rows += 1;
            return known.keeps_out;
        }
        let cell = || Cell::from(item.clone());
        let keeps_out = match self.alarm {
            Some(alarm) => alarm.sounds(&cell(), settings),
            None => self.heeds_values && text.is_some_and(words::is_ban),
        };
        self.fitting.retain(|field| blocks(field, &cell(), settings) == Some(keeps_out));
        let room = if keeps_out { MAX_WITH_BANS } else { MAX_VALUES };
        match text.filter(|_| self.values.len() < room) {
            Some(text) => {
                let is_unclear = !keeps_out && !is_clear(self.alarm, &cell(), settings);
                self.values.push(Counted { text: text.to_owned(), rows: 1, keeps_out, is_unclear });
            }
            None => {
                self.has_more = true;
                self.has_more_bans |= keeps_out;
            }
        }
        keeps_out
    }
}

/// What the import would really do with the cell as this field. `None` if it would refuse it.
fn blocks(field: &Field, cell: &Cell, settings: &Settings) -> Option<bool> {
    let mut draft = Draft::new(settings, Phones::Local);
    field.read(cell, &mut draft).ok().map(|()| draft.is_blocked())
}

/// For a value that sounded no alarm: whether it is known to let its user in.
fn is_clear(alarm: Option<Alarm>, cell: &Cell, settings: &Settings) -> bool {
    let status = cell.word().ok().and_then(|word| words::named_status(&word));
    match alarm {
        _ if status.is_some() => status != Some(Status::Blocked),
        Some(Alarm::Yes | Alarm::Leaver | Alarm::Future | Alarm::ControlBits) => true,
        Some(Alarm::No | Alarm::Past) => cell.boolean().is_ok() || cell.is_past(settings).is_ok(),
        Some(Alarm::Status) | None => false,
    }
}
