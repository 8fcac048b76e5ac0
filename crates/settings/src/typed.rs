//! Deserializes the merged settings. An unknown key is refused, unless it is a known key plus `_file`.

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use config::{Map, Value, ValueKind};
use serde::de::DeserializeOwned;

use crate::layers::{self, Overrides};

const FROM_FILE: &str = "_file";
const UNKNOWN: &str = "unknown field";
const NESTED: &str = "in key `";

/// A key that the type does not take, and why.
pub(crate) struct KeyError {
    pub(crate) key: String,
    reason: String,
}

impl KeyError {
    pub(crate) fn is_unknown_key(&self) -> bool {
        self.reason.starts_with(UNKNOWN)
    }

    /// For a `Deserialize` impl that calls [`attempt`] itself. serde's errors carry only a
    /// message, from which the outer call takes the key again.
    pub(crate) fn nested<E: serde::de::Error>(&self) -> E {
        E::custom(format!("{NESTED}{}`: {}", self.key, self.reason))
    }
}

/// `section` is the path of `value` in the settings, or empty for the root.
pub(crate) fn read<T: DeserializeOwned>(
    section: &str,
    mut value: Value,
    overrides: &Overrides,
) -> Result<T> {
    let mut from_files: Vec<String> = Vec::new();
    loop {
        let error = match attempt(section, value.clone()) {
            Ok(typed) => return Ok(typed),
            Err(error) => error,
        };
        let file_key = format!("{}{FROM_FILE}", error.key);
        let key = if from_files.contains(&file_key) { &file_key } else { &error.key };
        let origin = overrides.variable(key).map(|name| format!(" (from {name})"));
        let named = format!("setting {key}{}", origin.unwrap_or_default());
        let table = table_with(&mut value, section, key);
        let Some(table) = table.filter(|_| error.is_unknown_key() && key.ends_with(FROM_FILE))
        else {
            bail!("{named}: {}", error.reason);
        };
        take_from_file(table, key, overrides).context(named)?;
        from_files.push(error.key);
    }
}

pub(crate) fn attempt<T: DeserializeOwned>(section: &str, value: Value) -> Result<T, KeyError> {
    let mut ignored = None;
    let mut note = |path: serde_ignored::Path<'_>| {
        ignored.get_or_insert_with(|| key_path(section, &path));
    };
    let outcome =
        serde_path_to_error::deserialize(serde_ignored::Deserializer::new(value, &mut note));
    if let Some(key) = ignored {
        return Err(KeyError { key, reason: UNKNOWN.into() });
    }
    outcome.map_err(|error| {
        let path = error.path().to_string();
        let key = if path == "." { section.to_owned() } else { member(section, &path) };
        let message = error.inner().to_string();
        let message = message.split(" for key `").next().unwrap_or_default();
        if let Some((inner, reason)) =
            message.strip_prefix(NESTED).and_then(|nested| nested.split_once("`: "))
        {
            return KeyError { key: member(&key, inner), reason: reason.to_owned() };
        }
        let reason = message.strip_prefix(&format!("{key}: ")).unwrap_or(message).to_owned();
        KeyError { key, reason }
    })
}

/// Puts the text of the file that `KEY_file` names in the place of `KEY`.
fn take_from_file(
    table: &mut Map<String, Value>,
    file_key: &str,
    overrides: &Overrides,
) -> Result<()> {
    let key = file_key.strip_suffix(FROM_FILE).unwrap_or(file_key);
    let name = key.rsplit('.').next().unwrap_or(key);
    let path = table.remove(&format!("{name}{FROM_FILE}")).and_then(|path| path.into_string().ok());
    let path = path.ok_or_else(|| anyhow!("must be the path of a file"))?;
    if table.contains_key(name) {
        match [key, file_key].map(|key| overrides.variable(key).is_some()) {
            [true, false] => return Ok(()),
            [false, true] => {}
            _ => bail!("{key} is set too; give only one of them"),
        }
    }
    let text = layers::read(Path::new(&path)).with_context(|| format!("cannot read {path}"))?;
    let text = text.trim_end_matches(['\r', '\n']);
    ensure!(!text.is_empty(), "{path} is empty");
    table.insert(name.to_owned(), text.into());
    Ok(())
}

/// Finds the table that holds `key`, inside the `value` whose path is `place`.
fn table_with<'a>(
    value: &'a mut Value,
    place: &str,
    key: &str,
) -> Option<&'a mut Map<String, Value>> {
    match &mut value.kind {
        ValueKind::Table(table) => match table.keys().any(|name| member(place, name) == key) {
            true => Some(table),
            false => table
                .iter_mut()
                .find_map(|(name, inner)| table_with(inner, &member(place, name), key)),
        },
        ValueKind::Array(items) => items
            .iter_mut()
            .enumerate()
            .find_map(|(index, item)| table_with(item, &format!("{place}[{index}]"), key)),
        _ => None,
    }
}

fn member(table: &str, name: &str) -> String {
    if table.is_empty() || name.starts_with('[') {
        format!("{table}{name}")
    } else {
        format!("{table}.{name}")
    }
}

fn key_path(section: &str, path: &serde_ignored::Path<'_>) -> String {
    use serde_ignored::Path::{Map, NewtypeStruct, NewtypeVariant, Root, Seq, Some};
    match path {
        Root => section.to_owned(),
        Seq { parent, index } => format!("{}[{index}]", key_path(section, parent)),
        Map { parent, key } => member(&key_path(section, parent), key),
        Some { parent } | NewtypeStruct { parent } | NewtypeVariant { parent } => {
            key_path(section, parent)
        }
    }
}
