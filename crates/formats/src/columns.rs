//! What each column of a file means, by its source and the operator's mappings.

use userme_domain::excerpt;

use crate::{
    export,
    fields::{
        alarm::Alarm, field::Field, guesses, header::Header, names, record::Column,
        values::ValueMap,
    },
    mapping::Mapping,
    sources::{Source, definition::Definition},
};

const MAX_NAMES_SHOWN: usize = 40;

pub(crate) struct Columns {
    pub(crate) source: Source,
    pub(crate) list: Vec<Column>,
    /// It has `sub`, or no name that userme's export lacks. Any staff list has a column "Status".
    pub(crate) has_own_names: bool,
    /// The places of the columns that may give a phone's country, the best first.
    pub(crate) countries: Vec<usize>,
    /// The places of the columns that give the name or a part of it, if they compete.
    pub(crate) rival_names: Vec<usize>,
}

/// How sure it is that a column has its field. Of several with one field, only the surest keep it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    Guess,
    Name,
    Flag,
}

impl Columns {
    pub(crate) fn new(headers: Vec<Header>, source: Source, mappings: &[Mapping]) -> Self {
        let mut claims = Vec::new();
        let mut list = Vec::new();
        for header in headers {
            let mapped = mappings.iter().rfind(|mapping| header.answers_to(&mapping.column));
            let (field, key, claim) = match mapped {
                Some(mapping) => (mapping.field.clone(), String::new(), Claim::Flag),
                None => meaning(&header, source.definition()),
            };
            claims.push(claim);
            let values = mapped.filter(|mapping| mapping.rule.is_some()).map(|_| {
                let own = mappings.iter().filter(|mapping| header.answers_to(&mapping.column));
                ValueMap(own.filter_map(|mapping| mapping.rule.clone()).collect())
            });
            list.push(Column { header, field, key, rivals: Vec::new(), values });
        }
        for place in 0..list.len() {
            let outranks = |other: usize| {
                claims[other] > claims[place] || (claims[place] == Claim::Guess && other < place)
            };
            let field = &list[place].field;
            // A guess at the id gives way to `user_id` too.
            let is_guessed_id = *field == Field::Sub && claims[place] == Claim::Guess;
            let is_same =
                |other: &Field| other == field || (is_guessed_id && *other == Field::UserId);
            if !field.adds_up()
                && (0..list.len()).any(|other| outranks(other) && is_same(&list[other].field))
            {
                list[place].field = Field::Unknown(Alarm::of(&list[place].header.raw));
            }
        }
        choose_id(&mut list);
        for place in 0..list.len() {
            let field = &list[place].field;
            let rivals =
                (0..place).filter(|other| !field.adds_up() && list[*other].field == *field);
            list[place].rivals = rivals.collect();
        }
        let is_own = |column: &Column| {
            export::has_column(&column.header.raw) || column.header.raw.starts_with("meta.")
        };
        let has_own_names =
            list.iter().any(|column| column.key == "sub") || list.iter().all(is_own);
        let places = |test: fn(&Field) -> bool| -> Vec<usize> {
            (0..list.len()).filter(|place| test(&list[*place].field)).collect()
        };
        let countries = [
            places(|field| *field == Field::CallingCode),
            places(|field| *field == Field::Country),
        ]
        .concat();
        let whole_names = places(|field| matches!(field, Field::Name(_)));
        let parts = places(|field| matches!(field, Field::FirstName | Field::LastName));
        let compete = whole_names.len() + parts.len().min(1) > 1;
        let rival_names = if compete { [whole_names, parts].concat() } else { Vec::new() };
        Self { source, list, has_own_names, countries, rival_names }
    }

    pub(crate) fn names_a_user(&self) -> bool {
        self.list.iter().any(|column| {
            column.field.names_a_user()
                || (matches!(column.field, Field::Own(_))
                    && names::usual(&column.key).is_some_and(|field| field.names_a_user()))
        })
    }

    /// How many of the names are known, or 0 if none of them could name a user.
    pub(crate) fn score(&self) -> usize {
        let known = self.list.iter().filter(|column| column.field.is_known());
        if self.names_a_user() { known.count() } else { 0 }
    }

    /// Whether someone who typed `name` meant one of these.
    pub(crate) fn has(&self, name: &str) -> bool {
        self.list.iter().any(|column| column.header.answers_to(name))
    }

    pub(crate) fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.list.iter().map(|column| column.header.raw.as_str())
    }
}

/// The field, and the name that it was known by.
fn meaning(header: &Header, source: &Definition) -> (Field, String, Claim) {
    let mut prefixes = ["meta.", "user_metadata."].into_iter().chain(source.meta_prefix);
    if let Some(field) = prefixes.find_map(|prefix| names::meta_key(&header.raw, prefix)) {
        return (field, String::new(), Claim::Name);
    }
    if let Some(tag) = &header.tag
        && let Some(field) = (source.tagged_field)(tag)
    {
        return (field, tag.clone(), Claim::Name);
    }
    let usual = |name: &str| (source.field)(name).or_else(|| names::usual(name));
    if let Some(field) = usual(&header.plain) {
        return (field, header.plain.clone(), Claim::Name);
    }
    let guesses: Vec<(Field, &str)> = header
        .readings()
        .filter_map(|name| Some((usual(name).or_else(|| names::rarer(name))?, name)))
        .collect();
    // "Enabled/Disabled" does not say which of the two a yes is.
    let has = |field: Field| guesses.iter().any(|(guess, _)| *guess == field);
    match guesses.first() {
        _ if has(Field::Enabled) && has(Field::Disabled) => {
            (Field::Status, header.plain.clone(), Claim::Guess)
        }
        Some((field, name)) => (field.clone(), (*name).to_owned(), Claim::Guess),
        None => {
            let field = guesses::field(&header.raw);
            let unknown = || Field::Unknown(Alarm::of(&header.raw));
            (field.unwrap_or_else(unknown), header.plain.clone(), Claim::Guess)
        }
    }
}

/// `id` beside another id is a row number, and `user_id` alone is the id.
fn choose_id(list: &mut [Column]) {
    let is_id = |column: &Column| matches!(column.field, Field::Sub | Field::UserId);
    if list.iter().any(|column| is_id(column) && column.key != "id") {
        for column in list.iter_mut().filter(|column| is_id(column) && column.key == "id") {
            column.field = Field::Unknown(None);
        }
    }
    if list.iter().all(|column| column.field != Field::Sub) {
        for column in list.iter_mut().filter(|column| column.field == Field::UserId) {
            column.field = Field::Sub;
        }
    }
}

/// Names for a message.
pub(crate) fn shown<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let mut names =
        names.filter(|name| !name.is_empty()).map(|name| format!("\"{}\"", excerpt(name)));
    let first: Vec<String> = names.by_ref().take(MAX_NAMES_SHOWN).collect();
    match names.count() {
        0 => first.join(", "),
        more => format!("{} and {more} more", first.join(", ")),
    }
}
