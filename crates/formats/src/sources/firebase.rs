//! Firebase: `firebase auth:export` as JSON or CSV, and the admin SDK's list.

use serde_json::Value;
use userme_domain::{Invalid, Provider};

use super::definition::{Definition, Headerless};
use crate::fields::{
    cell::Cell, draft::Draft, field::Field, lists, reason::Reason, record::Record, words,
};

pub(super) static SOURCE: Definition = Definition {
    name: "firebase",
    title: "Firebase",
    recognise: |clues| {
        let has_its_names =
            clues.any(&["emailverified", "provideruserinfo", "lastsignedinat", "passwordhash"]);
        clues.headers.iter().any(|header| header.raw == "localId")
            || (clues.spelled("localId") && has_its_names)
            || clues.all(&["localid", "provideruserinfo"])
            || clues.all(&["uid", "providerdata"])
    },
    field: |name| match name {
        "localid" => Some(Field::Sub),
        "passwordhash" | "salt" | "passwordsalt" => Some(Field::Own("password_hash")),
        "provideruserinfo" | "providerdata" => Some(Field::Own("providers")),
        "googlecom" | "facebookcom" | "twittercom" | "githubcom" => Some(Field::Own("providers")),
        "lastsignedinat" | "lastsignintime" => Some(Field::LastLogin),
        "creationtime" => Some(Field::CreatedAt),
        "customattributes" | "customclaims" => Some(Field::Meta),
        "mfainfo" | "multifactor" => Some(Field::SecondFactor),
        "validsince"
        | "tokensvalidaftertime"
        | "lastrefreshtime"
        | "lastrefreshat"
        | "version"
        | "providerdetail" => Some(Field::Ignored),
        _ => None,
    },
    finish,
    issues_tokens: true,
    flatten: Some(|mut user, _| {
        user.lift("metadata");
        Ok(user)
    }),
    headerless: Some(Headerless { recognise: is_csv_row, names: &CSV_COLUMNS }),
    ..Definition::USUAL
};

const DETAIL: &str = "providerDetail";
/// Custom claims follow, as JSON without quotes around it, which no CSV reader can take apart.
#[rustfmt::skip]
const CSV_COLUMNS: [&str; 27] = [
    "localId", "email", "emailVerified", "passwordHash", "salt", "displayName", "photoUrl",
    "google.com", DETAIL, DETAIL, DETAIL,
    "facebook.com", DETAIL, DETAIL, DETAIL,
    "twitter.com", DETAIL, DETAIL, DETAIL,
    "github.com", DETAIL, DETAIL, DETAIL,
    "createdAt", "lastSignedInAt", "phoneNumber", "disabled",
];
/// "REDACTED", which an account without the right to read hashes gets.
const REDACTED: &str = "UkVEQUNURUQ=";

fn is_csv_row(cells: &[Value]) -> bool {
    let text = |place: usize| cells.get(place).and_then(Value::as_str).map(str::trim);
    cells.len() >= 25
        && text(1).is_some_and(|email| email.is_empty() || email.contains('@'))
        && text(2).and_then(words::boolean).is_some()
        && text(23)
            .is_some_and(|time| time.is_empty() || time.starts_with(|c: char| c.is_ascii_digit()))
}

fn finish(draft: &mut Draft, record: &Record) -> Result<(), Invalid> {
    // `disabled` is left out unless it is true.
    draft.blocks(false);
    for key in ["provideruserinfo", "providerdata"] {
        let providers = record.read(key, |cell| lists::each(cell, provider))?.into_iter().flatten();
        draft
            .row
            .linked
            .extend(providers.filter(|link| !["password", "phone"].contains(&&*link.id)));
    }
    for site in ["google", "facebook", "twitter", "github"] {
        let id = record.read(&format!("{site}com"), Cell::id)?;
        draft.row.linked.extend(id.map(|id| Provider::new(format!("{site}.com"), id)));
    }
    let salt = record.get("salt").or(record.get("passwordsalt"));
    let salt = salt.and_then(|cell| cell.value.as_str()).unwrap_or_default();
    record.read("passwordhash", |cell| read_hash(&cell.word()?, salt, draft)).map(drop)
}

fn provider(entry: &Value) -> Result<Provider, Reason> {
    let id = lists::member(entry, &["providerId"])?;
    let mut provider = Provider::new(id, lists::member(entry, &["rawId", "uid"])?);
    provider.name = lists::member(entry, &["displayName"])?;
    provider.picture = lists::member(entry, &["photoUrl", "photoURL"])?;
    Ok(provider)
}

fn read_hash(digest: &str, salt: &str, draft: &mut Draft) -> Result<(), Reason> {
    if digest == REDACTED {
        return draft.refuse_hash("is redacted; export with an account that may read hashes");
    }
    match draft.settings.firebase.as_ref().map(|project| project.hash(digest, salt)) {
        Some(Some(hash)) => draft.set_hash(hash),
        Some(None) => draft.refuse_hash("does not fit the --firebase-signer-key"),
        None => draft.refuse_hash(
            "needs the project's hash parameters, as --firebase-signer-key and --firebase-salt-separator",
        ),
    }
}
