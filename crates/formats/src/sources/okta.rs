//! Okta: the Users API's list, and CSV with the names of its profile.

use userme_domain::{Edit, Invalid, Status};

use super::definition::{Clues, Definition};
use crate::fields::{
    draft::{Draft, MUST_CHANGE},
    field::Field,
    names,
    record::Record,
    words,
};

pub(super) static SOURCE: Definition = Definition {
    name: "okta",
    title: "Okta",
    recognise,
    field,
    finish,
    issues_tokens: true,
    flatten: Some(|mut user, _| {
        user.lift("profile");
        Ok(user)
    }),
    ..Definition::USUAL
};

/// The attributes of its base profile, in plain form.
const PROFILE: &str = "login firstname lastname middlename honorificprefix honorificsuffix email title \
    displayname nickname profileurl secondemail mobilephone primaryphone streetaddress city state zipcode \
    countrycode postaladdress preferredlanguage locale timezone usertype employeenumber costcenter \
    organization division department managerid manager";

fn recognise(clues: &Clues) -> bool {
    let has_its_id = clues.value("id").as_str().is_some_and(|id| id.trim().starts_with("00u"));
    let profile = clues.value("profile");
    let is_api = (profile.get("login").is_some() || clues.any(&["profilelogin"]))
        && (has_its_id
            || profile.get("firstName").is_some()
            || clues.any(&["statuschanged", "profilefirstname"]));
    let is_its_name = |name: &str| PROFILE.split(' ').any(|own| own == name);
    let has_only_its_names = clues.headers.iter().all(|header| is_its_name(&header.plain))
        && clues.spelled("firstName")
        && clues.value("login").as_str().is_some_and(|login| login.contains('@'));
    let has_rare_names = clues.any(&["secondemail", "honorificprefix"])
        || clues.all(&["mobilephone", "primaryphone"]);
    is_api
        || (clues.all(&["login", "firstname"])
            && (has_its_id || has_only_its_names || has_rare_names))
}

fn field(name: &str) -> Option<Field> {
    match name {
        "status" => Some(Field::Own("status")),
        "primaryphone" | "profileprimaryphone" => Some(Field::Own("phone_number")),
        "created" => Some(Field::CreatedAt),
        "lastupdated" => Some(Field::UpdatedAt),
        "passwordchanged" => Some(Field::PasswordUpdatedAt),
        "title" => Some(Field::meta("position")),
        "usertype" => Some(Field::meta("user_type")),
        "employeenumber" => Some(Field::meta("employee_number")),
        "type"
        | "credentials"
        | "links"
        | "activated"
        | "statuschanged"
        | "transitioningtostatus" => Some(Field::Ignored),
        // Tools that turn the API's answer into CSV write `profile.login`.
        _ => {
            let inner = name.strip_prefix("profile")?;
            field(inner).or_else(|| names::usual(inner)).or_else(|| names::rarer(inner))
        }
    }
}

fn finish(draft: &mut Draft, record: &Record) -> Result<(), Invalid> {
    for key in ["primaryphone", "profileprimaryphone"] {
        if draft.row.patch.phone_number == Edit::Keep {
            record.read(key, |cell| Field::Phone.read(cell, draft))?;
        }
    }
    let status = record.read("status", |cell| {
        Ok(match cell.word()?.to_uppercase().replace(' ', "_").as_str() {
            "STAGED" | "PROVISIONED" | "PENDING_USER_ACTION" => Status::Pending,
            "RECOVERY" | "PASSWORD_RESET" | "PASSWORD_EXPIRED" => {
                draft.withhold_password(MUST_CHANGE);
                Status::Active
            }
            _ => words::status(&cell.word()?)?,
        })
    })?;
    draft.row.patch.status = status.or(draft.row.patch.status);
    // An ID token names the user by their id, and an access token by their login.
    draft.other_token_ids.extend(draft.row.patch.username.value().map(ToString::to_string));
    Ok(())
}
