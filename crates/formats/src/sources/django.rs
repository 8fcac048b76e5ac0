//! Django: `manage.py dumpdata`, and the table `auth_user`.

use serde_json::Value;
use userme_domain::Invalid;

use super::definition::{Definition, Memory};
use crate::{
    fields::{cell::Cell, draft::Draft, field::Field, record::Record},
    files::record::Object,
};

pub(super) static SOURCE: Definition = Definition {
    name: "django",
    title: "Django",
    recognise: |clues| {
        (clues.value("model").as_str().is_some_and(|model| model.contains('.'))
            && clues.value("fields").is_object())
            || (clues.any(&["datejoined"]) && clues.any(&["issuperuser", "isstaff"]))
    },
    field: |name| match name {
        "password" => Some(Field::Own("password_hash")),
        "unnamedgroups" => Some(Field::Own("")),
        "datejoined" => Some(Field::CreatedAt),
        // No file makes an administrator but one that says so in userme's words.
        "issuperuser" => Some(Field::meta("is_superuser")),
        "isstaff" => Some(Field::meta("is_staff")),
        "userpermissions" => Some(Field::Ignored),
        _ => None,
    },
    finish,
    flatten: Some(flatten),
    ..Definition::USUAL
};

const MAX_GROUPS: usize = 10_000;
const UNNAMED_GROUPS: &str = "are in groups that the dump does not name before them, which were left out; dump with --natural-foreign";

fn flatten(mut entry: Object, group_names: &mut Memory) -> Result<Object, &'static str> {
    if !entry.get("fields").is_object() {
        return Ok(entry);
    }
    let model = entry.take("model").unwrap_or_default();
    let model = model.as_str().unwrap_or_default().to_lowercase();
    let pk = entry.take("pk").unwrap_or_default();
    entry.lift("fields");
    if model == "auth.group" && group_names.len() < MAX_GROUPS {
        group_names
            .extend(entry.get("name").as_str().map(|name| (pk.to_string(), name.to_owned())));
    }
    // A project's own model of users has these from Django's base class, whatever its name.
    let is_user = model == "auth.user"
        || (entry.has("password")
            && (model.ends_with("user")
                || ["last_login", "is_superuser", "date_joined"].iter().any(|key| entry.has(key))));
    // django-simple-history keeps old copies of each user.
    if !is_user || entry.has("history_date") {
        return Err("other models");
    }
    entry.push("sub", pk);
    if let Some(Value::Array(groups)) = entry.take("groups") {
        // A group is its key, or with natural keys a list of its name.
        let name = |group: &Value| {
            group[0]
                .as_str()
                .or(group_names.get(&group.to_string()).map(String::as_str))
                .map(Value::from)
        };
        let names: Vec<Value> = groups.iter().filter_map(name).collect();
        entry.push("unnamed_groups", (names.len() < groups.len()).into());
        if !names.is_empty() || groups.is_empty() {
            entry.push("groups", names.into());
        }
    }
    Ok(entry)
}

fn finish(draft: &mut Draft, record: &Record) -> Result<(), Invalid> {
    if record.get("unnamedgroups").is_some_and(Cell::says_something) {
        draft.note(UNNAMED_GROUPS);
    }
    match record.read("password", Cell::text)? {
        // Django's mark for a user who cannot sign in with a password.
        Some(password) if password.starts_with('!') => draft.row.withholds_password = true,
        Some(password) => draft.offer_password(&password),
        None => {}
    }
    Ok(())
}
