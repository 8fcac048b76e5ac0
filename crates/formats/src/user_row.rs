//! One user's cells, read into a row to import.

use userme_domain::{ImportRow, Invalid, Provider, RowContent, Sub, excerpt};

use crate::{
    columns::{Columns, shown},
    fields::{
        cell::Cell,
        draft::Draft,
        field::Field,
        reason::{Reason, refuse},
        record::{Column, Record},
        settings::Settings,
    },
    files::record::Object,
    flags,
    guard::{may_be_grouped, undressed_number},
    nested_advice, nulls,
    options::ReadOptions,
    sink::Sink,
    sources::Source,
    stats::{Event, Slots},
};

/// Who has blocked a user when the file is of no known source, and not in userme's own words.
const ANY_FILE: &str = "file";
const NO_TOKEN_ID: &str = "have no id in this file, so the source's tokens will not find them";
const UNGROUPED_ID: &str = "had an id with thousands separators, which were taken out";
const GROUPED_ID: &str = "have an id that seems to have a thousands separator, which was kept";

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
        slots: &Slots,
        cells: impl Iterator<Item = Cell>,
        outer: &Object,
        sink: &mut Sink,
    ) -> RowContent {
        let source = columns.source.definition();
        let (cells, null_note) = nulls::given_cells(columns, cells);
        let record = Record { columns: &columns.list, cells: &cells, outer };
        let alarms = sink.stats.observe(slots, &record, &self.settings);
        let mut draft = Draft::new(&self.settings, source.phones);
        draft.notes.extend(null_note);
        let country = columns.countries.iter().find_map(|place| {
            Some((*place, cells.get(*place)?.as_ref()?.word().ok()?.into_owned()))
        });
        let country_place = country.as_ref().map(|(place, _)| *place);
        draft.country =
            country.map(|(place, text)| (text, columns.list[place].header.raw.as_str()));
        let mut faults = Vec::new();
        for (place, column) in columns.list.iter().enumerate() {
            if let Err(reason) = read_cell(&record, place, columns.source, &mut draft) {
                sink.stats.count(slots, place, Event::Refused);
                faults.push(column.fault(reason));
            }
        }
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
            faults.extend(
                alarms.iter().map(|place| may_be_kept_out(&columns.list[*place], &draft.row)),
            );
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
        if let Some(place) = country_place.filter(|_| draft.has_used_country) {
            sink.stats.count(slots, place, Event::UsedCountry);
        }
        let name = draft.row.patch.name.value().map_or("", String::as_str);
        count_unused_names(columns, &record, name, |place| {
            sink.stats.count(slots, place, Event::UnusedName)
        });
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
        row.has_foreign_id = is_own_format
            && source == Source::Userme
            && row.sub.is_some()
            && columns.list.iter().all(|column| column.key != "sub");
        read_blank_verification(&mut row, columns);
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

/// Where a file has a column for it, a blank says that an address is not verified. In userme's own format it says nothing.
fn read_blank_verification(row: &mut ImportRow, columns: &Columns) {
    if row.applies_as_given() || row.ownership.is_some() {
        return;
    }
    let has = |field: Field| columns.list.iter().any(|column| column.field == field);
    if row.patch.email.value().is_some() && has(Field::EmailVerified) {
        row.patch.email_verified.get_or_insert(false);
    }
    if row.patch.phone_number.value().is_some() && has(Field::PhoneVerified) {
        row.phone_verified.get_or_insert(false);
    }
}

fn read_cell(
    record: &Record,
    place: usize,
    source: Source,
    draft: &mut Draft,
) -> Result<(), Reason> {
    let column = &record.columns[place];
    let cell_at = |place: usize| record.cells.get(place).and_then(Option::as_ref);
    if let Some(values) = &column.values {
        return values.read(cell_at(place), draft);
    }
    let Some(cell) = cell_at(place) else {
        // Where a person filled the column, an empty cell may be one that they forgot.
        let says_no = column.field == Field::Disabled && source != Source::Userme;
        if says_no || column.field == Field::BannedUntil {
            draft.blocks(false);
        }
        return Ok(());
    };
    let differs = |rival: &&usize| cell_at(**rival).is_some_and(|other| other != cell);
    if let Some(rival) = column.rivals.iter().find(differs) {
        let rival = &record.columns[*rival].header;
        let advice = match rival.answers_to(&column.header.raw) {
            true => "remove one of them".to_owned(),
            false => format!("{} leaves this one out", flags::ignore(&column.header.raw)),
        };
        let rival = excerpt(&rival.raw);
        return Err(Reason(format!(
            "gives another value than \"{rival}\" for the same field; {advice}"
        )));
    }
    if matches!(column.field, Field::Sub | Field::UserId | Field::ParentUserId) {
        check_id(record, cell, draft)?;
    }
    column.field.read(cell, draft).map_err(|reason| nested_advice::advise(reason, column, cell))
}

/// Tokens would not find a user whose id a spreadsheet has formatted.
fn check_id(record: &Record, cell: &Cell, draft: &mut Draft) -> Result<(), Reason> {
    let Some(text) = cell.value.as_str().filter(|text| !cell.exact && may_be_grouped(text)) else {
        return Ok(());
    };
    if undressed_number(text).is_some() {
        draft.note(UNGROUPED_ID);
    } else if record.has("sub") && record.has("userid") {
        // Older exports of userme's own wrote such an id without an apostrophe.
        draft.note(GROUPED_ID);
    } else {
        return refuse(
            text,
            "looks like a number with a thousands separator; write the ids without it, \
             or with an apostrophe before them if it is meant",
        );
    }
    Ok(())
}

/// Counts each column whose name lost to that of another.
fn count_unused_names(
    columns: &Columns,
    record: &Record,
    name: &str,
    mut count: impl FnMut(usize),
) {
    for place in &columns.rival_names {
        let word = record.cells.get(*place).and_then(|cell| cell.as_ref()?.word().ok());
        let is_part = !matches!(columns.list[*place].field, Field::Name(_));
        if word
            .is_some_and(|word| if is_part { !name.contains(&*word) } else { name.trim() != word })
        {
            count(*place);
        }
    }
}

fn may_be_kept_out(column: &Column, row: &ImportRow) -> Invalid {
    let user = row.names().next().map(|name| excerpt(name.value()));
    let user = user.or(row.sub.as_ref().map(|sub| excerpt(sub.as_str())));
    column.fault(Reason(format!(
        "{} may be kept out by this column, which is not a known field; its alert says what to do",
        user.map_or("the user".to_owned(), |user| format!("\"{user}\""))
    )))
}

fn nameless(columns: &Columns) -> Invalid {
    let keys = shown(columns.names());
    let reason = format!(
        "is missing, and so are username, email and phone_number; the keys are {keys}, and --map KEY=FIELD gives one a meaning"
    );
    Invalid::new("sub", reason)
}
