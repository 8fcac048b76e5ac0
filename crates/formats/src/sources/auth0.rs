//! Auth0: a bulk export, the export of password hashes, and a file written for its bulk import.

use base64::{Engine, prelude::BASE64_STANDARD_NO_PAD as BASE64};
use serde_json::Value;
use userme_domain::{Edit, Invalid, Sub, Username};

use super::definition::{Clues, Definition};
use crate::fields::{
    cell::Cell, draft::Draft, field::Field, lists, reason::Reason, record::Record, totp,
};

pub(super) static SOURCE: Definition = Definition {
    name: "auth0",
    title: "Auth0",
    recognise,
    field: |name| match name {
        "userid" | "id" | "altid" => Some(Field::Own("sub")),
        "identities" => Some(Field::Own("providers")),
        "identifiers" => Some(Field::Own("email, phone_number, username")),
        "custompasswordhash" => Some(Field::Own("password_hash")),
        "blockedfor" => Some(Field::Own("")),
        "passwordsetdate" => Some(Field::PasswordUpdatedAt),
        "multifactor" | "mfafactors" | "guardianauthenticators" => Some(Field::SecondFactor),
        "tenant"
        | "connection"
        | "version"
        | "loginscount"
        | "lastip"
        | "multifactorlastmodified" => Some(Field::Ignored),
        _ => None,
    },
    finish,
    issues_tokens: true,
    quotes_texts: true,
    ..Definition::USUAL
};

const DATABASE: &str = "auth0|";
const STRATEGIES: [&str; 18] = [
    "auth0",
    "google-oauth2",
    "google-apps",
    "facebook",
    "github",
    "apple",
    "windowslive",
    "twitter",
    "linkedin",
    "samlp",
    "waad",
    "oidc",
    "oauth2",
    "email",
    "sms",
    "ad",
    "adfs",
    "okta",
];
const LOCKED_OUT: &str =
    "were locked out of some addresses after wrong passwords, and are not here";

fn recognise(clues: &Clues) -> bool {
    let has_auth0_id = |name: &str| {
        let id = clues.value(name);
        let strategy = id.as_str().and_then(|id| id.trim().split_once('|')).map(|(start, _)| start);
        strategy.is_some_and(|name| STRATEGIES.contains(&name.trim_start_matches('\'')))
    };
    // Its export of hashes comes from MongoDB, as many other files do.
    let is_hash_export = clues.any(&["id"]) && clues.all(&["tenant", "connection"]);
    has_auth0_id("userid")
        || has_auth0_id("id")
        || is_hash_export
        || clues.any(&["custompasswordhash"])
        || clues.all(&["passwordsetdate", "passwordhash"])
        || clues.lists("identities", &["connection", "isSocial"])
        || (clues.all(&["userid", "emailverified"])
            && clues.any(&["usermetadata", "appmetadata", "loginscount", "mfafactors"]))
}

fn finish(draft: &mut Draft, record: &Record) -> Result<(), Invalid> {
    // An `alt_id` is the id that a user was imported with; their tokens have it, and not `_id`.
    for key in ["userid", "altid", "id"] {
        if draft.row.sub.is_none() {
            draft.row.sub = record.read(key, |cell| id(cell, key == "altid"))?;
        }
    }
    let identities = |cell: &Cell| lists::identities(cell, &["provider"], &["user_id"]);
    let identities = record.read("identities", identities)?.into_iter().flatten();
    // That of the database connection is the user's own id, without the prefix that tokens have.
    draft.row.linked.extend(identities.filter(|identity| identity.id != SOURCE.name));
    record.read("identifiers", |cell| lists::each(cell, |entry| read_identifier(entry, draft)))?;
    record.read("custompasswordhash", |cell| match custom_hash(&*cell.nested()?) {
        Some(hash) => draft.set_hash(hash),
        None => draft.refuse_hash("is a kind of hash that cannot be checked"),
    })?;
    record.read("mfafactors", |cell| read_factors(cell, draft))?;
    if record.get("blockedfor").is_some_and(Cell::says_something) {
        draft.note(LOCKED_OUT);
    }
    // Auth0 makes the email the name of a user who gave none.
    let email = draft.row.patch.email.value().map(|email| email.as_str());
    if draft.first_name.is_some() || draft.last_name.is_some() {
        draft.name.take_if(|(_, name)| Some(name.as_str()) == email);
    }
    Ok(())
}

/// A factor by SMS or mail has no secret, and only leads to a warning.
fn read_factors(cell: &Cell, draft: &mut Draft) -> Result<(), Reason> {
    let Ok(factors) = cell.nested() else { return Ok(()) };
    let entries = factors.as_array().into_iter().flatten();
    let mut secrets = entries.filter_map(|entry| entry["totp"]["secret"].as_str());
    secrets.try_for_each(|secret| draft.add_totp(totp::parse(secret)))
}

/// As tokens have it. Only a profile's id comes with the prefix of its connection.
fn id(cell: &Cell, is_bare: bool) -> Result<Sub, Reason> {
    let id = cell.id()?;
    let id = id.trim();
    let is_whole = id.starts_with(DATABASE) || (id.contains('|') && !is_bare);
    Ok(if is_whole { Sub::parse(id) } else { Sub::parse(&format!("{DATABASE}{id}")) }?)
}

fn read_identifier(entry: &Value, draft: &mut Draft) -> Result<(), Reason> {
    let value = lists::member(entry, &["value"])?;
    match entry["type"].as_str().unwrap_or_default() {
        "email" => {
            draft.set_email(&value)?;
            let verified = &mut draft.row.patch.email_verified;
            *verified = entry["verified"].as_bool().or(*verified);
        }
        "phone_number" | "phone" => {
            draft.set_phone(&value)?;
            draft.row.phone_verified = entry["verified"].as_bool().or(draft.row.phone_verified);
        }
        "username" => draft.row.patch.username = Edit::Set(Username::parse(&value)?),
        _ => {}
    }
    Ok(())
}

fn custom_hash(custom: &Value) -> Option<String> {
    let is_plain_password =
        matches!(custom["password"]["encoding"].as_str(), None | Some("utf8" | "ascii"));
    match custom["algorithm"].as_str().filter(|_| is_plain_password)? {
        // A salt beside these is added to the password, which no stored form says.
        "bcrypt" | "argon2" | "pbkdf2" if custom["salt"].is_null() => {
            String::from_utf8(bytes(&custom["hash"])?).ok()
        }
        "scrypt" => {
            let cost = |name: &str, usual: u64| custom[name].as_u64().unwrap_or(usual);
            let log_n = Some(cost("cost", 16_384)).filter(|n| n.is_power_of_two())?.ilog2();
            let costs =
                format!("ln={log_n},r={},p={}", cost("blockSize", 8), cost("parallelization", 1));
            let salt = BASE64.encode(bytes(&custom["salt"])?);
            Some(format!("$scrypt${costs}${salt}${}", BASE64.encode(bytes(&custom["hash"])?)))
        }
        _ => None,
    }
}

fn bytes(encoded: &Value) -> Option<Vec<u8>> {
    let value = encoded["value"].as_str()?;
    match encoded["encoding"].as_str().unwrap_or("utf8") {
        "utf8" => Some(value.into()),
        "hex" => hex::decode(value).ok(),
        "base64" => {
            BASE64.decode(value.trim_end_matches('=').replace('-', "+").replace('_', "/")).ok()
        }
        _ => None,
    }
}
