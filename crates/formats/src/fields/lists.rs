//! Cells that hold several values: groups, providers and `meta`.

use serde_json::Value;
use userme_domain::{Group, Meta, Provider};

use super::{
    cell::{Cell, text_of},
    reason::Reason,
};
use crate::guard::LIST_SEPARATORS;

pub(crate) fn each<T>(
    cell: &Cell,
    read: impl FnMut(&Value) -> Result<T, Reason>,
) -> Result<Vec<T>, Reason> {
    let list = cell.nested()?;
    list.as_array().ok_or_else(|| Reason("must be a list".into()))?.iter().map(read).collect()
}

/// The entries of a JSON list, or of a text with separators. An object stands for its `id` or `name`.
pub(crate) fn words(cell: &Cell) -> Result<Vec<String>, Reason> {
    if cell.value.is_array() || cell.value.as_str().is_some_and(|text| text.starts_with('[')) {
        return each(cell, |entry| {
            let named = entry.get("id").or_else(|| entry.get("name")).unwrap_or(entry);
            Ok(text_of(named)?.trim().to_owned())
        });
    }
    let text = cell.unmangled()?;
    let words = text.split(LIST_SEPARATORS).map(str::trim).filter(|word| !word.is_empty());
    Ok(words.map(str::to_owned).collect())
}

pub(crate) fn groups(cell: &Cell) -> Result<Vec<Group>, Reason> {
    words(cell)?.iter().map(|id| Ok(Group::parse(id)?)).collect()
}

pub(crate) fn providers(cell: &Cell) -> Result<Vec<Provider>, Reason> {
    each(cell, |entry| {
        let mut provider = Provider::new(
            member(entry, &["id"])?.trim(),
            member(entry, &["provider_user_id"])?.trim(),
        );
        provider.name = member(entry, &["name"])?;
        provider.picture = member(entry, &["picture"])?;
        provider.url = member(entry, &["url"])?;
        provider.meta = meta(&entry["meta"])?;
        checked(provider)
    })
}

/// Another system's linked identities, by the members that may name the provider and the user there.
/// Their access tokens are left behind.
pub(crate) fn identities(
    cell: &Cell,
    provider: &[&str],
    user: &[&str],
) -> Result<Vec<Provider>, Reason> {
    each(cell, |entry| checked(Provider::new(member(entry, provider)?, member(entry, user)?)))
}

fn checked(provider: Provider) -> Result<Provider, Reason> {
    provider.validate().map(|()| provider).map_err(|invalid| Reason(invalid.to_string()))
}

/// The first of the members that the object has, or an empty text.
pub(crate) fn member(object: &Value, names: &[&str]) -> Result<String, Reason> {
    let value = names.iter().map(|name| &object[*name]).find(|value| !value.is_null());
    value.map_or(Ok(String::new()), |value| Ok(text_of(value)?.into_owned()))
}

/// Values that are not text are kept as their JSON.
pub(crate) fn meta(object: &Value) -> Result<Meta, Reason> {
    let entry = |(key, value): (&String, &Value)| Some((key.clone(), meta_text(value)?));
    match object {
        Value::Null => Ok(Meta::default()),
        Value::Object(members) => Ok(members.iter().filter_map(entry).collect()),
        _ => Err(Reason("must be a JSON object".into())),
    }
}

pub(crate) fn meta_text(value: &Value) -> Option<String> {
    (!value.is_null()).then(|| value.as_str().map_or_else(|| value.to_string(), str::to_owned))
}
