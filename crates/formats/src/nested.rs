//! Makes columns of the values inside a user's JSON objects, named by paths such as `traits.email`.

use std::collections::{HashMap, HashSet};

use serde_json::Value;

use crate::{
    columns::Columns,
    fields::{alarm::Alarm, cell::TIME_WRAPPERS, field::Field, header, names, record::Column},
    files::record::{MAX_COLUMNS, Object},
    mapping::Mapping,
};

const MAX_DEPTH: usize = 6;
const MAX_ITEMS: usize = 4;
/// An object whose keys are ids would otherwise give new columns for every user.
const MAX_PATHS_PER_MEMBER: usize = 50;
const MAX_MEMBERS: usize = 200;
const MAX_VERDICTS: usize = 2000;
const MAX_REMEMBERED_BYTES: usize = 200;

/// Gives the object a member `contact.mail`, if that leads to a value in it.
pub(crate) fn lift_path(object: &mut Object, path: &str) {
    let Some((first, rest)) = path.split_once('.').filter(|_| !object.has(path)) else { return };
    let found = rest.split('.').try_fold(object.get(first), |value, key| {
        value.get(key).or_else(|| value.get(key.parse::<usize>().ok()?))
    });
    if let Some(value) = found.cloned() {
        object.push(path, value);
    }
}

/// Whether it has values under keys of their own. A wrapped time or id is one value.
pub(crate) fn has_paths(value: &Value) -> bool {
    match value {
        Value::Object(members) => {
            let is_wrapper = |key: &String| key == "$oid" || TIME_WRAPPERS.contains(&key.as_str());
            !members.is_empty() && !members.keys().any(is_wrapper)
        }
        Value::Array(items) => items.iter().any(Value::is_object),
        _ => false,
    }
}

/// Remembers a test of paths. Judging a name is slow, and every user has much the same paths.
#[derive(Default)]
struct Verdicts(HashMap<String, bool>);

impl Verdicts {
    fn of(&mut self, path: &str, test: impl FnOnce(&str) -> bool) -> bool {
        if let Some(verdict) = self.0.get(path) {
            return *verdict;
        }
        let verdict = test(path);
        if self.0.len() < MAX_VERDICTS && path.len() <= MAX_REMEMBERED_BYTES {
            self.0.insert(path.to_owned(), verdict);
        }
        verdict
    }
}

/// The paths seen so far.
#[derive(Default)]
pub(crate) struct Paths {
    /// Those that have become columns, under each member of a user.
    admitted: HashMap<String, HashSet<String>>,
    lists_of_bans: Verdicts,
    telling: Verdicts,
    alarming: Verdicts,
}

impl Paths {
    /// Each plain value inside `value`, with its path.
    pub(crate) fn leaves<'a>(&mut self, path: &str, value: &'a Value) -> Vec<(String, &'a Value)> {
        let mut found = Vec::new();
        self.walk(path.to_owned(), value, MAX_DEPTH, &mut found);
        found
    }

    fn walk<'a>(
        &mut self,
        path: String,
        value: &'a Value,
        depth: usize,
        found: &mut Vec<(String, &'a Value)>,
    ) {
        let goes_on = depth > 0 && has_paths(value);
        match value {
            Value::Object(members) if goes_on => {
                for (key, member) in members {
                    self.walk(format!("{path}.{key}"), member, depth - 1, found);
                }
            }
            Value::Array(items) if goes_on && !self.lists_of_bans.of(&path, is_list_of_bans) => {
                for (place, item) in items.iter().take(MAX_ITEMS).enumerate() {
                    self.walk(format!("{path}.{place}"), item, depth - 1, found);
                }
            }
            _ => found.push((path, value)),
        }
    }

    /// Replaces each inner object that no field reads by its values. `columns` are the object's.
    /// Returns whether anything changed.
    pub(crate) fn expand(
        &mut self,
        object: &mut Object,
        columns: &Columns,
        mappings: &[Mapping],
    ) -> bool {
        let mut added = Vec::new();
        let mut replaced = Vec::new();
        for (place, column) in columns.list.iter().enumerate() {
            let value = &object.values[place];
            if !has_paths(value) {
                continue;
            }
            let key = &object.keys[place];
            if is_unread(column, key, mappings) {
                let mut inner = self.leaves(key, value);
                if inner.iter().any(|(path, _)| path == key) {
                    continue;
                }
                let count = inner.len();
                inner.retain(|(path, _)| self.admits(key, path));
                // The member itself then stands for the rest.
                replaced.extend((inner.len() == count).then_some(place));
                added.extend(inner);
            } else if column.field == Field::Meta && column.key == "attributes" {
                // It is kept whole as `meta`, but may be where the user's own fields are.
                let inner = self.leaves(key, value).into_iter();
                added.extend(inner.filter(|(path, _)| self.telling.of(path, is_telling)));
            }
        }
        added.retain(|(path, _)| !object.has(path));
        added.truncate(MAX_COLUMNS);
        let added: Vec<_> = added.into_iter().map(|(path, value)| (path, value.clone())).collect();
        let has_changed = !added.is_empty() || !replaced.is_empty();
        for place in replaced.into_iter().rev() {
            object.keys.remove(place);
            object.values.remove(place);
        }
        added.into_iter().for_each(|(path, value)| object.push(path, value));
        has_changed
    }

    pub(crate) fn admits(&mut self, member: &str, path: &str) -> bool {
        if self.admitted.get(member).is_some_and(|paths| paths.contains(path)) {
            return true;
        }
        if self.admitted.len() < MAX_MEMBERS || self.admitted.contains_key(member) {
            let paths = self.admitted.entry(member.to_owned()).or_default();
            if paths.len() < MAX_PATHS_PER_MEMBER {
                return paths.insert(path.to_owned());
            }
        }
        // Past the limit only what may keep a user out counts, and not under keys that are ids.
        path.matches('.').count() == 1 && self.alarming.of(path, |path| Alarm::of(path).is_some())
    }
}

/// No field takes the member, or a flag has picked a value from inside it.
fn is_unread(column: &Column, key: &str, mappings: &[Mapping]) -> bool {
    let picks = |mapping: &Mapping| {
        mapping.field != Field::Ignored
            && mapping.column.strip_prefix(key).is_some_and(|rest| rest.starts_with('.'))
    };
    let takes_objects = matches!(
        column.field,
        Field::Meta | Field::MetaKey(_) | Field::Own(_) | Field::Ignored | Field::Providers
    );
    let is_mapped = column.key.is_empty();
    !column.field.is_known() || (!takes_objects && !is_mapped && mappings.iter().any(picks))
}

/// Such a list keeps its user out by having any item, so it stays one column.
fn is_list_of_bans(path: &str) -> bool {
    Alarm::of(path) == Some(Alarm::Yes)
}

fn is_telling(path: &str) -> bool {
    let last_step = header::plain(path.rsplit('.').next().unwrap_or(path));
    let field = names::usual(&last_step).or_else(|| names::rarer(&last_step));
    Alarm::of(path).is_some() || field.is_some_and(|field| field.names_a_user())
}
