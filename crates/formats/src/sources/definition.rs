//! What the import needs to know of a source.

use std::collections::HashMap;

use serde_json::Value;
use userme_domain::Invalid;

use crate::{
    fields::{
        draft::{Draft, Phones},
        field::Field,
        header::Header,
        record::Record,
    },
    files::record::Object,
};

/// What a source has learned from earlier objects of the file.
pub(crate) type Memory = HashMap<String, String>;

/// Fails with the plural of what the object is, if it is no user.
pub(crate) type Flatten = fn(Object, &mut Memory) -> Result<Object, &'static str>;

pub(crate) struct Definition {
    /// For `--format`, and as the provider that its users are linked to.
    pub(crate) name: &'static str,
    pub(crate) title: &'static str,
    /// Only on evidence that no other system gives: a match links the users to this source.
    pub(crate) recognise: fn(&Clues) -> bool,
    /// The names, in plain form, that it alone has or that mean something else here.
    pub(crate) field: fn(&str) -> Option<Field>,
    /// Likewise for a name in square brackets, which then counts for more than the words around it.
    pub(crate) tagged_field: fn(&str) -> Option<Field>,
    /// Reads its [`Field::Own`] columns, and whatever takes more than one column.
    pub(crate) finish: fn(&mut Draft, &Record) -> Result<(), Invalid>,
    /// Its tokens name a user by the file's id, under an issuer that has it as its `provider`.
    pub(crate) issues_tokens: bool,
    pub(crate) phones: Phones,
    /// Columns that start with this are keys of `meta`.
    pub(crate) meta_prefix: Option<&'static str>,
    /// Brings the members of inner objects to the top.
    pub(crate) flatten: Option<Flatten>,
    pub(crate) outer: Option<Outer>,
    pub(crate) headerless: Option<Headerless>,
    /// It has a `sub` too, which otherwise marks userme's own format.
    pub(crate) has_sub: bool,
    /// Its tables have an apostrophe before every text.
    pub(crate) quotes_texts: bool,
}

/// An object around the list of users that says something about them.
pub(crate) struct Outer {
    /// The key that tells such an object from a user.
    pub(crate) mark: &'static str,
    pub(crate) needed: &'static [&'static str],
}

/// A table that has no header.
pub(crate) struct Headerless {
    pub(crate) recognise: fn(&[Value]) -> bool,
    pub(crate) names: &'static [&'static str],
}

impl Definition {
    /// For a source to say only where it differs.
    pub(crate) const USUAL: Self = Self {
        name: "",
        title: "",
        recognise: |_| false,
        field: |_| None,
        tagged_field: |_| None,
        finish: |_, _| Ok(()),
        issues_tokens: false,
        phones: Phones::Local,
        meta_prefix: None,
        flatten: None,
        outer: None,
        headerless: None,
        has_sub: false,
        quotes_texts: false,
    };
}

/// What a source is recognised by.
pub(crate) struct Clues<'a> {
    pub(crate) headers: &'a [Header],
    /// The first user's, if there is one.
    pub(crate) values: &'a [Value],
    /// The JSON object around the list of users.
    pub(crate) outer: &'a Object,
}

impl Clues<'_> {
    /// Whether there is a column with one of these plain names.
    pub(crate) fn any(&self, names: &[&str]) -> bool {
        let mut readings = self.headers.iter().flat_map(Header::readings);
        readings.any(|reading| names.contains(&reading))
    }

    pub(crate) fn all(&self, names: &[&str]) -> bool {
        names.iter().all(|name| self.any(&[name]))
    }

    /// Whether a column is spelled like this, but for its letter case: `userId`, and not `user_id`.
    pub(crate) fn spelled(&self, name: &str) -> bool {
        self.headers.iter().any(|header| header.raw.eq_ignore_ascii_case(name))
    }

    /// Whether the first user has a list under `name`, with an item that has one of the keys.
    pub(crate) fn lists(&self, name: &str, keys: &[&str]) -> bool {
        let mut items = self.value(name).as_array().into_iter().flatten();
        items.any(|item| keys.iter().any(|key| item.get(*key).is_some()))
    }

    pub(crate) fn value(&self, name: &str) -> &Value {
        let place = self.headers.iter().position(|header| header.plain == name);
        place.and_then(|place| self.values.get(place)).unwrap_or(&Value::Null)
    }
}
