//! Where in a JSON document the users are.

use std::collections::HashMap;

use crate::{
    fields::{alarm::Alarm, cell::Cell, field::Field, guesses, header::Header, names},
    files::{json_document::Role, record::Object},
    options::ReadOptions,
    sources::{Source, definition::Outer},
};

const LISTS: [&str; 2] = ["users", "userlist"];
const WRAPPERS: [&str; 2] = ["data", "response"];
/// These may as well be something else.
const MAYBE_LISTS: [&str; 11] = [
    "result",
    "results",
    "list",
    "value",
    "items",
    "records",
    "rows",
    "resources",
    "accounts",
    "members",
    "employees",
];
/// A source's inner objects, whose members are the user's.
const INNER: [&str; 4] = ["profile", "fields", "metadata", "userattributes"];
const NEXT_PAGE: [&str; 7] = [
    "nextpagetoken",
    "pagetoken",
    "paginationtoken",
    "nexttoken",
    "@odata.nextlink",
    "has_more",
    "hasmore",
];
const KEYS_KEPT: usize = 2000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    List,
    Wrapper,
    MaybeList,
    NamesUser,
    Known,
    Unknown,
}

/// What any source makes of a key. Which source it is, is not yet known while an object is being read.
pub(crate) struct Keys<'a> {
    options: &'a ReadOptions,
    kinds: HashMap<String, Kind>,
    /// All of the file would fit in the room for one user.
    pub(crate) is_small_file: bool,
    pub(crate) has_seen_a_user: bool,
}

impl<'a> Keys<'a> {
    pub(crate) fn new(options: &'a ReadOptions) -> Self {
        Self { options, kinds: HashMap::new(), is_small_file: false, has_seen_a_user: false }
    }

    pub(crate) fn role(&mut self, key: &str, earlier: &Object, listed: bool) -> Role {
        let kind = self.kind(key);
        if let Some(outer) = marked_source(earlier).and_then(outer_of) {
            return match kind {
                Kind::List => Role::List,
                _ if outer.needed.contains(&key) => Role::KeepShared,
                _ => Role::Skim,
            };
        }
        match kind {
            Kind::List => Role::List,
            Kind::Wrapper if !listed && !earlier.has("sub") => Role::List,
            Kind::MaybeList if !listed && !self.name_a_user(earlier) => Role::MaybeList,
            Kind::NamesUser | Kind::Known => Role::Keep,
            // An inner object may say that its user is kept out. But before the list of users,
            // one of any size may describe something else.
            _ if listed || self.is_small_file => Role::Keep,
            _ if self.has_seen_a_user && !self.may_wrap(earlier) => Role::Keep,
            _ => Role::Skim,
        }
    }

    pub(crate) fn name_a_user(&mut self, object: &Object) -> bool {
        object.keys.iter().any(|key| self.kind(key) == Kind::NamesUser)
    }

    fn may_wrap(&mut self, object: &Object) -> bool {
        object
            .keys
            .iter()
            .any(|key| matches!(self.kind(key), Kind::List | Kind::Wrapper | Kind::MaybeList))
    }

    /// Whether a whole object holds users, and is none itself.
    pub(crate) fn wraps(&mut self, object: &Object) -> bool {
        let is_user = self.name_a_user(object);
        object.members().any(|(key, value)| match self.kind(key) {
            Kind::List | Kind::Wrapper => true,
            Kind::MaybeList => !is_user && (value.is_array() || value.is_object()),
            _ => false,
        })
    }

    fn kind(&mut self, key: &str) -> Kind {
        if let Some(kind) = self.kinds.get(key) {
            return *kind;
        }
        let kind = self.work_out(key);
        if self.kinds.len() < KEYS_KEPT && key.len() < 100 {
            self.kinds.insert(key.to_owned(), kind);
        }
        kind
    }

    fn work_out(&self, key: &str) -> Kind {
        let lower = key.to_lowercase();
        for (keys, kind) in
            [(&LISTS[..], Kind::List), (&WRAPPERS, Kind::Wrapper), (&MAYBE_LISTS, Kind::MaybeList)]
        {
            let is_mapped = || {
                self.options
                    .mappings
                    .iter()
                    .any(|mapping| mapping.column.split('.').next() == Some(key))
            };
            if keys.contains(&lower.as_str()) && !is_mapped() {
                return kind;
            }
        }
        let header = Header::new(key);
        let mapped = self.options.mappings.iter().filter(|mapping| {
            header.answers_to(&mapping.column) || mapping.column.split('.').next() == Some(key)
        });
        let mut fields: Vec<Field> = mapped.map(|mapping| mapping.field.clone()).collect();
        for name in header.readings() {
            fields.extend(names::usual(name).or_else(|| names::rarer(name)));
            fields
                .extend(Source::ALL.iter().filter_map(|source| (source.definition().field)(name)));
        }
        fields.extend(guesses::field(key));
        if fields.iter().any(Field::names_a_user) {
            Kind::NamesUser
        } else if fields.iter().any(|field| *field != Field::Ignored)
            || INNER.contains(&lower.as_str())
            || key.contains('.')
            || Alarm::of(key).is_some()
        {
            Kind::Known
        } else {
            Kind::Unknown
        }
    }
}

fn outer_of(source: Source) -> Option<&'static Outer> {
    source.definition().outer.as_ref()
}

/// The source that this is the outer object of.
pub(crate) fn marked_source(object: &Object) -> Option<Source> {
    Source::ALL
        .iter()
        .copied()
        .find(|source| outer_of(*source).is_some_and(|outer| object.has(outer.mark)))
        // Other systems give each user a `realm`.
        .filter(|_| !object.has("username") && !object.has("email"))
}

pub(crate) fn may_have_outer(head: &str) -> bool {
    let mut outers = Source::ALL.iter().filter_map(|source| outer_of(*source));
    outers.any(|outer| head.contains(&format!("\"{}", outer.mark)))
}

/// A warning, if the object around `count` users says that there are more.
pub(crate) fn more_pages(outer: &Object, count: u64) -> Option<String> {
    outer.members().find_map(|(key, value)| match key.to_lowercase().as_str() {
        "total" | "total_count" => {
            let total = value.as_u64().filter(|total| *total > count)?;
            Some(format!(
                "the file says Total is {total}, but lists fewer users; import the other pages too"
            ))
        }
        key => (NEXT_PAGE.contains(&key) && Cell::from(value.clone()).says_something())
            .then(|| "the file says that more pages follow; import them too".to_owned()),
    })
}
