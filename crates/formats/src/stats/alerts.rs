//! The alert on a column that may keep users out, with flags that are right for all of its rows.

use userme_domain::{Status, excerpt};

use super::{column::ColumnStats, tally::Tally};
use crate::{
    fields::{
        alarm::Alarm,
        field::Field,
        label::label,
        name_words::NameWords,
        values::{ANY, EMPTY, ValueMap, ValueRule, comparable},
        words,
    },
    flags,
};

const MAX_VALUES_SHOWN: usize = 8;
const MAX_CHOICES: usize = 3;

/// The surest first.
pub(super) fn all(columns: &[ColumnStats], rows: u64) -> Vec<String> {
    let mut file = File {
        rows,
        has_status: columns.iter().any(|column| column.field == Field::Status),
        has_address: columns.iter().any(|column| {
            NameWords::new(&column.header.raw).has_word("city zip postal postcode street")
        }),
    };
    let mut alerts = Vec::new();
    for stats in columns.iter().filter(|column| !column.header.raw.is_empty()) {
        let Some(tally) = &stats.tally else { continue };
        let column = Column::new(stats, tally, rows);
        let alert = match &stats.values {
            Some(map) => column.unmatched_values(map),
            None => column.alert(&mut file),
        };
        alerts.extend(alert.map(|alert| (tally.rows_kept_out == 0, tally.alarm.is_none(), alert)));
    }
    alerts.sort_by_key(|(keeps_no_one_out, is_neutral, _)| (*keeps_no_one_out, *is_neutral));
    alerts.into_iter().map(|(_, _, alert)| alert).collect()
}

struct File {
    rows: u64,
    /// Only one column can be the status, by its name or by a flag that was advised.
    has_status: bool,
    has_address: bool,
}

#[derive(Clone, Copy)]
struct Value<'a> {
    text: &'a str,
    rows: u64,
    keeps_out: bool,
    is_unclear: bool,
}

struct Column<'a> {
    stats: &'a ColumnStats,
    tally: &'a Tally,
    name: &'a str,
    /// Spellings of one value count as one, and so do the empty cells.
    values: Vec<Value<'a>>,
}

impl<'a> Column<'a> {
    fn new(stats: &'a ColumnStats, tally: &'a Tally, rows: u64) -> Self {
        let mut values: Vec<Value> = Vec::new();
        for counted in &tally.values {
            let text = counted.text.as_str();
            match values.iter_mut().find(|value| comparable(value.text) == comparable(text)) {
                Some(value) => value.rows += counted.rows,
                None => values.push(Value {
                    text,
                    rows: counted.rows,
                    keeps_out: counted.keeps_out,
                    is_unclear: counted.is_unclear,
                }),
            }
        }
        let empty = rows.saturating_sub(stats.filled);
        // Most paths are missing for some users, which says nothing.
        let counts =
            stats.header.parent().is_none() || tally.alarm.is_some() || stats.values.is_some();
        if empty > 0 && counts {
            // Where people tick a box, an empty cell is the no.
            let has_no = values.iter().any(|value| words::boolean(value.text) == Some(false));
            let are_ticks =
                !has_no && values.iter().any(|value| words::boolean(value.text).is_some());
            let is_unclear =
                are_ticks && matches!(tally.alarm, None | Some(Alarm::No | Alarm::Status));
            values.push(Value { text: EMPTY, rows: empty, keeps_out: false, is_unclear });
        }
        Self { stats, tally, name: &stats.header.raw, values }
    }

    fn alert(&self, file: &mut File) -> Option<String> {
        let is_known = self.stats.field.is_known();
        let keeps_out = self.tally.rows_kept_out > 0;
        let is_due = if is_known {
            self.stats.refused > 0 || self.has_unticked_rows()
        } else {
            keeps_out || self.differs(file)
        };
        // An object in a known column is refused with advice of its own.
        if !is_due || (is_known && self.tally.values.is_empty()) {
            return None;
        }
        let problem = match (is_known, keeps_out) {
            (true, _) if self.stats.refused == 0 => "has empty cells, which block no one",
            (true, _) => "has values that are not understood",
            (false, true) => "is not a known field, and may keep users out",
            (false, false) => "was left out, and its rows differ",
        };
        let advice =
            if keeps_out && !self.has_unknown_codes() { self.advice(file) } else { self.choices() };
        Some(format!("\"{}\" {problem}: {}. {advice}", excerpt(self.name), self.shown_values()))
    }

    /// Whether it is a yes/no or status column that says different things about different users.
    fn differs(&self, file: &File) -> bool {
        let name = NameWords::new(self.name);
        let mut given = self.values.iter().filter(|value| value.text != EMPTY);
        let has_status_words = given.clone().any(|value| {
            words::named_status(value.text).is_some_and(|status| status != Status::Default)
        });
        let is_yes_no = given.all(|value| words::boolean(value.text).is_some());
        let is_region =
            file.has_address && name.has_word("state") && !name.has_word("user account");
        let is_status = (self.tally.alarm.is_some() || Alarm::names_a_status(&name)) && !is_region;
        // An empty cell and a no say the same.
        let said = self
            .values
            .iter()
            .filter(|value| value.text != EMPTY || value.is_unclear || has_status_words);
        said.count() > 1
            && (is_yes_no || has_status_words || is_status)
            && (!self.tally.has_more
                || self.tally.alarm.is_some_and(|alarm| alarm != Alarm::Status))
            && (self.tally.alarm.is_none() || self.values.iter().any(|value| value.is_unclear))
    }

    /// In a column such as `enabled` that never says no, an empty cell may be the no.
    fn has_unticked_rows(&self) -> bool {
        self.stats.field == Field::Enabled
            && self.tally.rows_kept_out == 0
            && self.values.iter().any(|value| value.text == EMPTY && value.is_unclear)
    }

    /// In a column such as `locked` with the values 1 and 2, either may be the yes.
    fn has_unknown_codes(&self) -> bool {
        self.tally.alarm == Some(Alarm::Yes)
            && self.values.len() > 1
            && self.values.iter().all(|value| value.keeps_out && value.text.parse::<i8>().is_ok())
    }

    /// For a column whose name or values say who is kept out.
    fn advice(&self, file: &mut File) -> String {
        let tally = self.tally;
        let ignore = format!("If it keeps no one out, give {}", flags::ignore(self.name));
        let fitting =
            tally.fitting.iter().find(|field| **field != Field::Status || !file.has_status);
        let mut blocked_rows = tally.rows_kept_out;
        let mut unclear = Vec::new();
        let meaning = match (fitting, tally.alarm) {
            (Some(field), _) => {
                file.has_status |= *field == Field::Status;
                label(field).unwrap_or_default()
            }
            (None, Some(Alarm::Yes)) if self.stats.field == Field::Deleted => {
                format!("deleted:{ANY}")
            }
            (None, Some(Alarm::Yes)) => format!("blocked:{ANY}"),
            (None, _) if tally.has_more_bans => {
                return format!(
                    "It has too many values to list, so write it as yes or no. {ignore}"
                );
            }
            (None, _) => {
                let (listed, others): (Vec<Value>, _) =
                    self.values.iter().partition(|value| value.keeps_out || is_block_word(value));
                blocked_rows += listed
                    .iter()
                    .filter(|value| !value.keeps_out)
                    .map(|value| value.rows)
                    .sum::<u64>();
                unclear = others
                    .into_iter()
                    .filter(|value| value.is_unclear)
                    .take(MAX_VALUES_SHOWN)
                    .map(|value| self.shown(&value))
                    .collect();
                blocked(&listed)
            }
        };
        let caution = match unclear.is_empty() {
            true => String::new(),
            false => format!(
                " It lets in {}, so add to its list any of them that keeps users out.",
                unclear.join(", ")
            ),
        };
        format!(
            "Give {}, which keeps out {blocked_rows} of {} row(s).{caution} {ignore}",
            flags::map(self.name, &meaning),
            file.rows,
        )
    }

    /// For a column in which only the operator can know which value keeps users out.
    fn choices(&self) -> String {
        let ignore = format!("If it keeps no one out, give {}", flags::ignore(self.name));
        if self.tally.alarm.is_none() && Alarm::is_ruled_out(&NameWords::new(self.name)) {
            return format!("{ignore}. Otherwise --map COLUMN=blocked:VALUE blocks by a value");
        }
        let block_words: Vec<Value> = self.values.iter().copied().filter(is_block_word).collect();
        let mut lists: Vec<Vec<Value>> = if block_words.is_empty() {
            let is_choice = |value: &&Value| {
                (value.is_unclear || value.keeps_out)
                    && (value.text == EMPTY || !self.stats.samples.is_masked(value.text))
            };
            self.values.iter().filter(is_choice).map(|value| vec![*value]).collect()
        } else {
            vec![block_words]
        };
        // Few users are kept out, so the rarest value is the likeliest.
        lists.sort_by_key(|list| list[0].rows);
        let choice = |list: &Vec<Value>| {
            let shown: Vec<String> = list.iter().map(|value| self.shown(value)).collect();
            format!(
                "If {} keeps users out, give {}",
                shown.join(" or "),
                flags::map(self.name, &blocked(list))
            )
        };
        let mut sentences: Vec<String> = lists.iter().take(MAX_CHOICES).map(choice).collect();
        if self.values.len() > 2 {
            sentences.push("Commas separate several values".to_owned());
        }
        let place = if self.tally.alarm.is_none() { 0 } else { sentences.len() };
        sentences.insert(place, ignore);
        sentences.join(". ")
    }

    /// A mistyped value in a flag would block no one.
    fn unmatched_values(&self, ValueMap(rules): &ValueMap) -> Option<String> {
        let occurs = |listed: &String| {
            listed == ANY || self.values.iter().any(|value| comparable(value.text) == *listed)
        };
        let unmatched = rules.iter().flat_map(|rule| &rule.values).filter(|listed| !occurs(listed));
        let unmatched: Vec<String> =
            unmatched.map(|value| format!("\"{}\"", excerpt(value))).collect();
        (!unmatched.is_empty() && !self.tally.has_more).then(|| {
            format!(
                "no row has {} in \"{}\", though the mapping lists that. Its values are {}",
                unmatched.join(" or "),
                excerpt(self.name),
                self.shown_values()
            )
        })
    }

    fn shown(&self, value: &Value) -> String {
        match value.text {
            EMPTY => "an empty cell".to_owned(),
            text => format!("\"{}\"", self.stats.samples.show(text)),
        }
    }

    fn shown_values(&self) -> String {
        let counted = |value: &Value| format!("{} in {} row(s)", self.shown(value), value.rows);
        let mut shown: Vec<String> =
            self.values.iter().take(MAX_VALUES_SHOWN).map(counted).collect();
        if self.tally.has_more || self.values.len() > MAX_VALUES_SHOWN {
            shown.push("other values".to_owned());
        }
        shown.join(", ")
    }
}

/// A mapping refuses such a value unless it lists it.
fn is_block_word(value: &Value) -> bool {
    words::named_status(value.text) == Some(Status::Blocked)
}

fn blocked(values: &[Value]) -> String {
    format!("blocked:{}", ValueRule::list(values.iter().map(|value| value.text)))
}
