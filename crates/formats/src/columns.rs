//! What each column of a file means, by its source and the operator's mappings.

use userme_domain::excerpt;

use crate::{
    export,
    fields::{alarm::Alarm, field::Field, header::Header, names, record::Column},
    mapping::Mapping,
    sources::{Source, definition::Definition},
};

const MAX_NAMES_SHOWN: usize = 40;

pub(crate) struct Columns {
    pub(crate) source: Source,
    pub(crate) list: Vec<Column>,
    /// It has `sub`, or no name that userme's export lacks. Any staff list has a column "Status".
    pub(crate) has_own_names: bool,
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
            list.push(Column { header, field, key, rivals: Vec::new() });
        }
        for place in 0..list.len() {
            let outranks = |other: usize| {
                claims[other] > claims[place] || (claims[place] == Claim::Guess && other < place)
            };
            let field = &list[place].field;
            if !field.adds_up()
                && (0..list.len()).any(|other| outranks(other) && list[other].field == *field)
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
        Self { source, list, has_own_names }
    }

    pub(crate) fn names_a_user(&self) -> bool {
        self.list.iter().any(|column| {
            column.field.names_a_user()
                || (column.field == Field::Own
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
        None => (Field::Unknown(Alarm::of(&header.raw)), header.plain.clone(), Claim::Guess),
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
