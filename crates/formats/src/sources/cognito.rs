//! Amazon Cognito: `list-users` and `admin-get-user`, and the CSV of an import job.

use serde_json::Value;
use userme_domain::{Invalid, Status};

use super::definition::{Definition, Memory};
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
    recognise: |clues| {
        clues.any(&["cognitousername", "cognitomfaenabled", "usercreatedate", "userattributes"])
            || clues.value("attributes")[0].get("Name").is_some()
    },
    field: |name| match name {
        "cognitousername" => Some(Field::Username),
        "preferredusername" => Some(Field::meta("preferred_username")),
        "cognitogroups" => Some(Field::Groups),
        "usercreatedate" => Some(Field::CreatedAt),
        "userlastmodifieddate" => Some(Field::UpdatedAt),
        "userstatus" | "cognitouserstatus" | "updatedat" => Some(Field::Own),
        "cognitomfaenabled" | "mfaoptions" | "usermfasettinglist" | "preferredmfasetting" => {
            Some(Field::SecondFactor)
        }
        "phonenumberverified" => Some(Field::Ignored),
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

fn flatten(mut user: Object, _: &mut Memory) -> Result<Object, &'static str> {
    for key in ["Attributes", "UserAttributes"] {
        let Some(Value::Array(attributes)) = user.take(key) else { continue };
        for mut attribute in attributes {
            let value = attribute.get_mut("Value").map(Value::take).unwrap_or_default();
            user.push(attribute["Name"].as_str().unwrap_or(key), value);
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
