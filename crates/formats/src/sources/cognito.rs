//! Amazon Cognito: `list-users` and `admin-get-user`, and the CSV of an import job.

use serde_json::Value;
use userme_domain::{Invalid, Status};

use super::definition::{Clues, Definition, Memory};
use crate::{
    fields::{
        draft::{Draft, MUST_CHANGE, UNCONFIRMED},
        field::Field,
        reason::refuse,
        record::Record,
    },
    files::record::Object,
};

pub(super) static SOURCE: Definition = Definition {
    name: "cognito",
    title: "Cognito",
    recognise,
    field: |name| match name {
        "cognitousername" => Some(Field::Username),
        "preferredusername" => Some(Field::meta("preferred_username")),
        "cognitogroups" => Some(Field::Groups),
        "usercreatedate" => Some(Field::CreatedAt),
        "userlastmodifieddate" => Some(Field::UpdatedAt),
        "userstatus" | "cognitouserstatus" => Some(Field::Own("status")),
        "updatedat" => Some(Field::Own("updated_at")),
        "cognitomfaenabled" | "mfaoptions" | "usermfasettinglist" | "preferredmfasetting" => {
            Some(Field::SecondFactor)
        }
        "userpoolid" => Some(Field::Ignored),
        _ => None,
    },
    finish,
    issues_tokens: true,
    meta_prefix: Some("custom:"),
    flatten: Some(flatten),
    has_sub: true,
    ..Definition::USUAL
};

const NO_SUB: &str =
    "have no sub in this file, so their tokens find them only with subject_claim = \"username\"";

fn recognise(clues: &Clues) -> bool {
    let attributes = ["attributes", "userattributes"].map(|name| clues.value(name));
    let lists_sub = |list: &&Value| {
        let mut items = list.as_array().into_iter().flatten();
        items.any(|item| item["Name"] == "sub" || item["name"] == "sub")
    };
    let has_sub = attributes.iter().any(|value| value.get("sub").is_some());
    let has_pairs =
        clues.lists("attributes", &["Name"]) || clues.lists("userattributes", &["Name"]);
    clues.any(&["cognitousername", "cognitomfaenabled", "cognitouserstatus"])
        || clues.all(&["usercreatedate", "userlastmodifieddate"])
        || attributes.iter().any(lists_sub)
        || (clues.any(&["userstatus"])
            && (has_sub || has_pairs || clues.any(&["userpoolid", "usercreatedate"])))
}

/// The API lists attributes as names and values, and tools turn that into an object.
fn flatten(mut user: Object, _: &mut Memory) -> Result<Object, &'static str> {
    for key in ["Attributes", "UserAttributes", "attributes", "userAttributes", "user_attributes"] {
        user.lift(key);
        let Some(Value::Array(attributes)) = user.take(key) else { continue };
        for attribute in attributes {
            let member = |upper: &str, lower: &str| attribute.get(upper).or(attribute.get(lower));
            let name = member("Name", "name").and_then(Value::as_str).unwrap_or(key);
            user.push(name, member("Value", "value").cloned().unwrap_or_default());
        }
    }
    Ok(user)
}

fn finish(draft: &mut Draft, record: &Record) -> Result<(), Invalid> {
    if !record.has("userlastmodifieddate") {
        record.read("updatedat", |cell| Field::UpdatedAt.read(cell, draft))?;
    }
    if let (None, Some(name)) = (&draft.row.sub, draft.row.patch.username.value()) {
        draft.other_token_ids.push(name.to_string());
        draft.note(NO_SUB);
    }
    let key = if record.has("userstatus") { "userstatus" } else { "cognitouserstatus" };
    let status = record.read(key, |cell| match cell.word()?.to_uppercase().as_str() {
        "CONFIRMED" | "EXTERNAL_PROVIDER" | "UNKNOWN" => Ok(None),
        "FORCE_CHANGE_PASSWORD" | "RESET_REQUIRED" => {
            draft.withhold_password(MUST_CHANGE);
            Ok(None)
        }
        "UNCONFIRMED" => {
            draft.withhold_password(UNCONFIRMED);
            Ok(Some(Status::Pending))
        }
        "ARCHIVED" | "COMPROMISED" => Ok(Some(Status::Blocked)),
        other => refuse(other, "is not one of Cognito's statuses"),
    })?;
    draft.row.patch.status = status.flatten().or(draft.row.patch.status);
    Ok(())
}
