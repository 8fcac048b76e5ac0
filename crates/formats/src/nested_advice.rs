//! Says which path to map, where a field that takes one value finds an object.

use serde_json::Value;
use userme_domain::{Email, excerpt};
use userme_hashes::Scheme;

use crate::{
    columns::shown,
    fields::{
        alarm::Alarm,
        cell::{Cell, NOT_ONE_VALUE},
        field::Field,
        header,
        label::label,
        reason::Reason,
        record::Column,
        words,
    },
    flags, nested,
};

/// Members that hold an object's main value.
const MAIN: [&str; 12] = [
    "value",
    "id",
    "address",
    "email",
    "number",
    "phone",
    "phonenumber",
    "formatted",
    "full",
    "fullname",
    "url",
    "text",
];

/// Adds the advice to a refusal of that kind, and leaves any other as it is.
pub(crate) fn advise(Reason(why): Reason, column: &Column, cell: &Cell) -> Reason {
    if why != NOT_ONE_VALUE || !nested::has_paths(&cell.value) {
        return Reason(why);
    }
    let name = &column.header.raw;
    let leaves = nested::Paths::default().leaves(name, &cell.value);
    let mut picked: Vec<(&str, String)> = Vec::new();
    for (path, value) in &leaves {
        let field = field_of(&column.field, path, value);
        if let Some(field) = field.filter(|field| picked.iter().all(|(_, own)| own != field)) {
            picked.push((path, field));
        }
    }
    if picked.iter().any(|(_, field)| field == "name") {
        picked.retain(|(_, field)| field == "name");
    }
    let maps: Vec<String> = picked.iter().map(|(path, field)| flags::map(path, field)).collect();
    Reason(match maps.is_empty() {
        false => format!("{why}; give {}", maps.join(" ")),
        true => format!(
            "{why}; --map PATH={} takes one of {}, and {} leaves them all out",
            excerpt(&label(&column.field).unwrap_or("FIELD".into())),
            shown(leaves.iter().map(|(path, _)| path.as_str())),
            flags::ignore(name),
        ),
    })
}

/// What a value inside an object of the field `outer` is.
fn field_of(outer: &Field, path: &str, value: &Value) -> Option<String> {
    let key = header::plain(path.rsplit('.').next()?);
    let text = value.as_str().unwrap_or_default();
    let field = match (outer, key.as_str()) {
        _ if value.is_null() => return None,
        (Field::Password | Field::PasswordHash, key) => match key {
            _ if Scheme::parse(text).is_ok() => "password_hash",
            "temporary" | "changerequired" | "mustchange" | "expired" => "must_change_password",
            _ => return None,
        },
        (Field::Email, "verified" | "isverified" | "confirmed") => "email_verified",
        (Field::Email, _) => Email::parse(text).is_ok().then_some("email")?,
        (Field::Phone, "country" | "countrycode" | "dialcode" | "code" | "prefix") => {
            "phone_country"
        }
        (Field::Phone, "e164" | "nationalnumber" | "mobile") => "phone_number",
        (Field::Name(_), "first" | "firstname" | "given" | "givenname") => "first_name",
        (Field::Name(_), "last" | "lastname" | "family" | "familyname" | "surname") => "last_name",
        (outer, _) if outer.is_status() => match Alarm::of(&key) {
            _ if words::named_status(text).is_some() => "status",
            Some(Alarm::Yes) if value.is_boolean() => "blocked",
            Some(Alarm::No) if value.is_boolean() => "enabled",
            _ => return None,
        },
        (Field::Sub, "id") => "sub",
        (_, key) if key != "id" && MAIN.contains(&key) => return label(outer),
        _ => return None,
    };
    Some(field.to_owned())
}
