//! What a file is made of: the rows of a table, or JSON objects.

use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::Value;

/// One user's JSON, or one row of a table.
pub(crate) const MAX_RECORD_BYTES: u64 = 1 << 20;
pub(crate) const MAX_COLUMNS: usize = 1000;

#[derive(Clone)]
pub(crate) struct Row {
    pub(crate) line: u64,
    pub(crate) cells: Vec<Value>,
    /// Why the row cannot be trusted, if the format knows.
    pub(crate) fault: Option<String>,
    /// Its empty cells at the end are left out, as a sheet does.
    pub(crate) sparse: bool,
    /// It stops at the end of a file that has no last line break.
    pub(crate) unfinished: bool,
}

/// An object's keys and values in order. A map would hide a key that is given twice.
#[derive(Clone, Default)]
pub(crate) struct Object {
    pub(crate) keys: Vec<String>,
    pub(crate) values: Vec<Value>,
}

impl Object {
    pub(crate) fn has(&self, key: &str) -> bool {
        self.keys.iter().any(|known| known == key)
    }

    /// `null` if there is no such member.
    pub(crate) fn get(&self, key: &str) -> &Value {
        self.members().find(|(known, _)| *known == key).map_or(&Value::Null, |(_, value)| value)
    }

    pub(crate) fn members(&self) -> impl Iterator<Item = (&String, &Value)> {
        self.keys.iter().zip(&self.values)
    }

    pub(crate) fn take(&mut self, key: &str) -> Option<Value> {
        let place = self.keys.iter().position(|known| known == key)?;
        self.keys.remove(place);
        Some(self.values.remove(place))
    }

    pub(crate) fn push(&mut self, key: impl Into<String>, value: Value) {
        self.keys.push(key.into());
        self.values.push(value);
    }

    /// Puts the members of an inner object in its place.
    pub(crate) fn lift(&mut self, key: &str) {
        if self.get(key).is_object()
            && let Some(Value::Object(members)) = self.take(key)
        {
            members.into_iter().for_each(|(key, value)| self.push(key, value));
        }
    }
}

impl<'de> Deserialize<'de> for Object {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        // Room for a usual user, so that the lists need not grow.
        let empty = Self { keys: Vec::with_capacity(24), values: Vec::with_capacity(24) };
        deserializer.deserialize_map(empty)
    }
}

impl<'de> Visitor<'de> for Object {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a user as a JSON object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some((key, value)) = map.next_entry::<String, _>()? {
            self.push(key, value);
        }
        Ok(self)
    }
}
