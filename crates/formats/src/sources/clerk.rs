//! Clerk: the dashboard's CSV, and the backend API's list.

use serde_json::Value;
use userme_domain::{Edit, Invalid};

use super::definition::Definition;
use crate::fields::{
    cell::Cell, draft::Draft, field::Field, lists, reason::Reason, record::Record,
};

pub(super) static SOURCE: Definition = Definition {
    name: "clerk",
    title: "Clerk",
    recognise: |clues| {
        let has_its_id =
            clues.value("id").as_str().is_some_and(|id| id.trim().starts_with("user_"));
        clues.all(&["passwordhasher", "passworddigest"])
            || clues.all(&["verifiedemailaddresses", "unverifiedemailaddresses"])
            || clues.all(&["primaryemailaddressid", "emailaddresses"])
            || (has_its_id
                && clues.any(&["primaryemailaddress", "emailaddresses", "verifiedemailaddresses"]))
    },
    field: |name| match name {
        "primaryemailaddress" => Some(Field::Email),
        "primaryphonenumber" => Some(Field::Phone),
        "verifiedemailaddresses" | "emailaddresses" | "primaryemailaddressid" => {
            Some(Field::Own("email"))
        }
        "verifiedphonenumbers" | "phonenumbers" | "primaryphonenumberid" => {
            Some(Field::Own("phone_number"))
        }
        "passworddigest" | "passwordhasher" => Some(Field::Own("password_hash")),
        "externalaccounts" => Some(Field::Own("providers")),
        "totpsecret" => Some(Field::TotpSecret),
        "publicmetadata" => Some(Field::Meta),
        "passwordenabled" => Some(Field::HasPassword),
        "unverifiedemailaddresses" | "unverifiedphonenumbers" | "object" | "deleteselfenabled" => {
            Some(Field::Ignored)
        }
        "lockoutexpiresinseconds" | "mfadisabledat" | "mfaenabledat" | "backupcodeenabled" => {
            Some(Field::Ignored)
        }
        _ => None,
    },
    finish,
    issues_tokens: true,
    ..Definition::USUAL
};

const MORE_ADDRESSES: &str = "had further emails or phones, which were left out";
const UNVERIFIED: &str =
    "could not sign in with their unverified email at the source, and can here";

fn finish(draft: &mut Draft, record: &Record) -> Result<(), Invalid> {
    let verified = record.read("verifiedemailaddresses", lists::words)?.unwrap_or_default();
    if let (Edit::Keep, Some(first)) = (&draft.row.patch.email, verified.first()) {
        record.read("verifiedemailaddresses", |_| draft.set_email(first))?;
    }
    if let Some(email) =
        draft.row.patch.email.value().filter(|_| record.has("verifiedemailaddresses"))
    {
        let is_it = |other: &String| other.eq_ignore_ascii_case(email.as_str());
        draft.row.patch.email_verified = Some(verified.iter().any(is_it));
    }
    if draft.row.patch.phone_number == Edit::Keep {
        record.read("verifiedphonenumbers", |cell| {
            lists::words(cell)?.first().map_or(Ok(()), |first| draft.set_phone(first))
        })?;
    }
    if draft.row.patch.phone_number != Edit::Keep && record.has("verifiedphonenumbers") {
        draft.row.phone_verified = Some(record.get("verifiedphonenumbers").is_some());
    }
    read_api_lists(draft, record)?;
    let hasher = record.read("passwordhasher", Cell::text)?.unwrap_or_default();
    record.read("passworddigest", |cell| read_hash(&cell.word()?, &hasher, draft))?;
    if draft.row.password_hash.is_some() && draft.row.patch.email_verified == Some(false) {
        draft.note(UNVERIFIED);
    }
    Ok(())
}

fn read_api_lists(draft: &mut Draft, record: &Record) -> Result<(), Invalid> {
    // An entry is an object with an id, or else just the address.
    let primary = |cell: &Cell, key: &str| -> Result<Option<Value>, Reason> {
        let id = record.get(key).map(|cell| &cell.value);
        let entries = match cell.value.as_str() {
            Some(text) if !text.starts_with('[') => {
                lists::words(cell)?.into_iter().map(Value::from).collect()
            }
            _ => lists::each(cell, |entry| Ok(entry.clone()))?,
        };
        Ok(entries
            .into_iter()
            .find(|entry| entry.is_string() || id.is_none_or(|id| entry["id"] == *id)))
    };
    record.read("emailaddresses", |cell| match primary(cell, "primaryemailaddressid")? {
        Some(Value::String(email)) if draft.row.patch.email == Edit::Keep => {
            draft.set_email(&email)
        }
        Some(Value::String(_)) | None => Ok(()),
        Some(entry) => {
            draft.row.patch.email_verified = Some(entry["verification"]["status"] == "verified");
            draft.set_email(&lists::member(&entry, &["email_address", "emailAddress"])?)
        }
    })?;
    record.read("phonenumbers", |cell| match primary(cell, "primaryphonenumberid")? {
        Some(Value::String(phone)) if draft.row.patch.phone_number == Edit::Keep => {
            draft.set_phone(&phone)
        }
        Some(Value::String(_)) | None => Ok(()),
        Some(entry) => {
            draft.row.phone_verified = Some(entry["verification"]["status"] == "verified");
            draft.set_phone(&lists::member(&entry, &["phone_number", "phoneNumber"])?)
        }
    })?;
    for key in ["emailaddresses", "phonenumbers"] {
        if record.get(key).is_some_and(|cell| cell.items().len() > 1) {
            draft.note(MORE_ADDRESSES);
        }
    }
    let accounts =
        |cell: &Cell| lists::identities(cell, &["provider"], &["provider_user_id", "externalId"]);
    draft.row.linked.extend(record.read("externalaccounts", accounts)?.into_iter().flatten());
    Ok(())
}

fn read_hash(digest: &str, hasher: &str, draft: &mut Draft) -> Result<(), Reason> {
    match hasher {
        "bcrypt_peppered" => draft.refuse_hash("is a peppered hash, which cannot be checked"),
        // It looks like Django's, but its salt is base64.
        "pbkdf2_sha256" => draft.set_hash(format!("${}", digest.trim_start_matches('$'))),
        "scrypt_werkzeug" => draft.set_hash(digest.trim_start_matches('$').to_owned()),
        _ => draft.set_hash(digest.to_owned()),
    }
}
