//! Cells that hold several values: groups, providers and `meta`.

use serde_json::Value;
use userme_domain::{Group, Meta, Provider};

use super::{
    cell::{Cell, text_of},
    reason::Reason,
};
use crate::guard::LIST_SEPARATORS;

/// The members that may hold the name of a role or a group, the best first.
const NAME_KEYS: [&str; 13] = [
    "name",
    "Name",
    "roleName",
    "role_name",
    "groupName",
    "group_name",
    "displayName",
    "display",
    "slug",
    "code",
    "key",
    "title",
    "label",
];

pub(crate) fn each<T>(
    cell: &Cell,
    read: impl FnMut(&Value) -> Result<T, Reason>,
) -> Result<Vec<T>, Reason> {
    let list = cell.nested()?;
    list.as_array().ok_or_else(|| Reason("must be a list".into()))?.iter().map(read).collect()
}

/// The entries of a JSON list, or of a text with separators. An object stands for its id or name.
pub(crate) fn words(cell: &Cell) -> Result<Vec<String>, Reason> {
    if cell.value.is_array() || cell.value.as_str().is_some_and(|text| text.starts_with('[')) {
        return each(cell, entry_word);
    }
    if cell.value.is_object() {
        return Ok(vec![entry_word(&cell.value)?]);
    }
    let text = cell.unmangled()?;
    let words = text.split(LIST_SEPARATORS).map(str::trim).filter(|word| !word.is_empty());
    Ok(words.map(str::to_owned).collect())
}

fn entry_word(entry: &Value) -> Result<String, Reason> {
    let word = match id_and_name(entry) {
        (Some(id), Some(name)) if is_opaque(id) => name,
        (id, name) => id.or(name).unwrap_or(entry),
    };
    Ok(text_of(word)?.trim().to_owned())
}

fn id_and_name(entry: &Value) -> (Option<&Value>, Option<&Value>) {
    let first = |keys: &[&str]| {
        let is_given = |value: &&Value| !value.is_null() && *value != "";
        keys.iter().find_map(|key| entry.get(*key).filter(is_given))
    };

    (first(&["id", "Id", "roleId", "role_id", "value"]), first(&NAME_KEYS))
}

/// A database's key, such as `7` or a UUID, which means nothing to an app that checks for a role.
fn is_opaque(id: &Value) -> bool {
    id.as_str().is_none_or(|id| {
        let digits = id.bytes().filter(u8::is_ascii_digit).count();
        digits == id.len() || (digits > 0 && id.len() >= 16)
    })
}

/// A warning, if a group has both an id and a name, of which only one can be kept.
pub(crate) fn group_note(cell: &Cell) -> Option<&'static str> {
    // Most cells have no object with two members, and need not be parsed a second time.
    let may_have_names =
        |text: &str| text.starts_with('[') && text.matches(':').count() > text.matches('{').count();
    if cell.value.as_str().is_some_and(|text| !may_have_names(text)) {
        return None;
    }
    let list = cell.nested().ok()?;
    let entries = list.as_array().map_or(std::slice::from_ref(&*list), Vec::as_slice);
    entries.iter().find_map(|entry| match id_and_name(entry) {
        (Some(id), Some(_)) if is_opaque(id) => {
            Some("have roles or groups that go by their names here, and not by their numeric or random ids")
        }
        (Some(id), Some(name)) if id != name => {
            Some("have roles or groups that go by their ids here; their names were left out")
        }
        _ => None,
    })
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
