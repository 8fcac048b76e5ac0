//! One user's cells, read into a row to import.

use userme_domain::{ImportRow, Invalid, Provider, RowContent, Sub, excerpt};

use crate::{
    columns::{Columns, shown},
    fields::{
        alarm::Alarm,
        cell::Cell,
        draft::Draft,
        field::Field,
        reason::Reason,
        record::{Column, Record},
        settings::Settings,
    },
    files::record::Object,
    options::ReadOptions,
    sink::Sink,
    sources::Source,
};

/// Who has blocked a user when the file is of no known source, and not in userme's own words.
const ANY_FILE: &str = "file";
const NO_TOKEN_ID: &str = "have no id in this file, so the source's tokens will not find them";

pub(crate) struct RowReader<'a> {
    pub(crate) options: &'a ReadOptions,
    settings: Settings,
    region_warning: Option<String>,
}

impl<'a> RowReader<'a> {
    pub(crate) fn new(options: &'a ReadOptions) -> Self {
        let region = options.region;
        let warning =
            format!("phones without a country code were read as {region}; --region changes that");
        Self { options, settings: options.settings(), region_warning: Some(warning) }
    }

    pub(crate) fn read(
        &mut self,
        columns: &Columns,
        cells: impl Iterator<Item = Cell>,
        outer: &Object,
        sink: &mut Sink,
    ) -> RowContent {
        let source = columns.source.definition();
        let given = |(cell, column): (Cell, &Column)| {
            (!cell.is_absent(column.field.may_be_any_word() && !source.writes_null)).then_some(cell)
        };
        let cells: Vec<Option<Cell>> = cells.zip(&columns.list).map(given).collect();
        let record = Record { columns: &columns.list, cells: &cells, outer };
        let mut draft = Draft::new(&self.settings, source.phones);
        let mut faults = read_cells(&record, columns.source, &mut draft);
        faults.extend((source.finish)(&mut draft, &record).err());
        draft.settle();
        let is_deleted = draft.row.deleted;
        let skip =
            draft.skip.or((is_deleted && !self.options.deleted_rows).then_some("deleted users"));
        if let Some(reason) = skip {
            return sink.skip(reason);
        }
        // A deletion often scrambles the other fields, and must count all the same.
        if is_deleted && (draft.row.sub.is_some() || faults.is_empty()) {
            return RowContent::User(Box::new(self.with_source(draft, columns, sink)));
        }
        if !draft.is_blocked() {
            faults.extend(alarms(&record, &self.settings));
        }
        if !columns.names_a_user() {
            faults.push(nameless(columns));
        }
        if !faults.is_empty() {
            return RowContent::Invalid(faults);
        }
        if let Some(warning) = self.region_warning.take_if(|_| draft.has_local_phone) {
            sink.warn(&warning);
        }
        draft.notes.iter().for_each(|note| sink.count(note));
        RowContent::User(Box::new(self.with_source(draft, columns, sink)))
    }

    /// Says who speaks in the row, and how that system's tokens name the user.
    fn with_source(&self, draft: Draft, columns: &Columns, sink: &mut Sink) -> ImportRow {
        let source = columns.source;
        let mut row = draft.row;
        let is_own_format = columns.has_own_names
            && !row.deleted
            && row.patch.status == draft.own_status
            && self.options.mappings.iter().all(|mapping| mapping.field == Field::Ignored);
        row.source = match source {
            Source::Userme => (!is_own_format).then_some(ANY_FILE),
            other => Some(other.name()),
        };
        let id = row.sub.as_ref().map(Sub::as_str);
        if let (Some(provider), Some(id)) = (&self.options.link_provider, id) {
            row.linked.push(Provider::new(provider, id));
        }
        if source.definition().issues_tokens {
            let provider = self.options.link_provider.as_deref().unwrap_or(source.name());
            let ids = id.into_iter().chain(draft.other_token_ids.iter().map(String::as_str));
            row.token_identities = ids.map(|id| Provider::new(provider, id)).collect();
            if row.token_identities.is_empty() {
                sink.count(NO_TOKEN_ID);
            }
        }
        row
    }
}

fn read_cells(record: &Record, source: Source, draft: &mut Draft) -> Vec<Invalid> {
    let mut faults = Vec::new();
    for (place, column) in record.columns.iter().enumerate() {
        let cell_at = |place: usize| record.cells.get(place).and_then(Option::as_ref);
        let Some(cell) = cell_at(place) else {
            // Where a person filled the column, an empty cell may be one that they forgot.
            let says_no = column.field == Field::Disabled && source != Source::Userme;
            if says_no || column.field == Field::BannedUntil {
                draft.blocks(false);
            }
            continue;
        };
        let rival =
            column.rivals.iter().find(|rival| cell_at(**rival).is_some_and(|other| other != cell));
        let outcome = match rival {
            Some(rival) => Err(Reason(format!(
                "gives another value than {} for the same field; --ignore leaves one of them out",
                shown([record.columns[*rival].header.raw.as_str()].into_iter())
            ))),
            None => column.field.read(cell, draft),
        };
        faults.extend(outcome.err().map(|reason| column.fault(reason)));
    }
    faults
}

fn alarms(record: &Record, settings: &Settings) -> Vec<Invalid> {
    let mut faults = Vec::new();
    for (column, cell) in record.columns.iter().zip(record.cells) {
        let (Field::Unknown(alarm), Some(cell)) = (&column.field, cell) else { continue };
        if let Some(alarm) = alarm.filter(|alarm| alarm.sounds(cell, settings)) {
            faults.push(alarmed(&column.header.raw, alarm));
            continue;
        }
        for (key, value) in cell.value.as_object().into_iter().flatten() {
            let sounds =
                |alarm: &Alarm| !value.is_null() && alarm.sounds(&value.clone().into(), settings);
            let Some(alarm) = Alarm::of(key).filter(sounds) else { continue };
            // A flag that names the path has made a column of it.
            let path = format!("{}.{key}", column.header.raw);
            if record.columns.iter().all(|column| column.header.raw != path) {
                faults.push(alarmed(&path, alarm));
            }
        }
    }
    faults
}

fn alarmed(name: &str, alarm: Alarm) -> Invalid {
    let name = excerpt(name);
    let reason = format!(
        "is not a known field, and may say that the user is kept out; give --map '{name}={}' or --ignore '{name}'",
        alarm.field()
    );
    Invalid::new(name, reason)
}

fn nameless(columns: &Columns) -> Invalid {
    let keys = shown(columns.names());
    let reason = format!(
        "is missing, and so are username, email and phone_number; the keys are {keys}, and --map KEY=FIELD gives one a meaning"
    );
    Invalid::new("sub", reason)
}
