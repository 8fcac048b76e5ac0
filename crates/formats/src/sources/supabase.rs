//! Supabase: the table `auth.users`, and the admin API's list.

use userme_domain::{Edit, Invalid};

use super::definition::{Clues, Definition};
use crate::fields::{
    cell::Cell,
    draft::{Draft, NameRank, Phones, UNCONFIRMED},
    field::Field,
    lists,
    record::Record,
};

pub(super) static SOURCE: Definition = Definition {
    name: "supabase",
    title: "Supabase",
    recognise,
    field: |name| match name {
        "confirmedat" => Some(Field::Own("whether the password is kept")),
        "identities" => Some(Field::Own("providers")),
        "factors" => Some(Field::SecondFactor),
        "role" => Some(Field::Own("")),
        "aud" | "instanceid" | "issuperadmin" | "isssouser" | "invitedat" | "providers" => {
            Some(Field::Ignored)
        }
        _ if name.ends_with("token") || name.ends_with("sentat") => Some(Field::Ignored),
        _ if name.starts_with("emailchange") || name.starts_with("phonechange") => {
            Some(Field::Ignored)
        }
        _ => None,
    },
    finish,
    issues_tokens: true,
    phones: Phones::International,
    ..Definition::USUAL
};

const OWN_ROLE: &str =
    "had a database role, which was left out; --map 'role=groups' makes it a group";
const CONFIRMATIONS: [&str; 3] = ["emailconfirmedat", "phoneconfirmedat", "confirmedat"];

fn recognise(clues: &Clues) -> bool {
    let audience = clues.value("aud").as_str().unwrap_or_default().trim();
    // Any one of these may be another system's: Devise, for Rails, has an `encrypted_password` too.
    let shared =
        ["encryptedpassword", "emailconfirmedat", "phoneconfirmedat", "banneduntil", "instanceid"];
    clues.any(&["rawusermetadata", "rawappmetadata"])
        || (clues.all(&["id", "aud", "role"])
            && (audience.eq_ignore_ascii_case("authenticated") || clues.any(&shared)))
        || shared.iter().filter(|name| clues.any(&[name])).count() > 1
}

fn finish(draft: &mut Draft, record: &Record) -> Result<(), Invalid> {
    let says = |key: &&str| record.get(key).is_some_and(Cell::says_something);
    // Without its column, a user who has only a phone cannot be judged.
    let deciding = if draft.row.patch.email.value().is_some() {
        "emailconfirmedat"
    } else {
        "phoneconfirmedat"
    };
    let can_tell = record.has(deciding) || record.has("confirmedat");
    if can_tell && !CONFIRMATIONS.iter().any(says) && draft.row.password_hash.is_some() {
        draft.withhold_password(UNCONFIRMED);
    }
    let role = record.read("role", Cell::text)?.unwrap_or_default();
    if !["", "authenticated"].contains(&role.to_lowercase().as_str()) {
        draft.note(OWN_ROLE);
    }
    // The API leaves the member out when there is no ban.
    if record.has("aud") && record.has("appmetadata") {
        draft.blocks(false);
        // It leaves out the time of a confirmation that has not happened, too.
        draft.row.patch.email_verified.get_or_insert(false);
        draft.row.phone_verified.get_or_insert(false);
    }
    let identities = |cell: &Cell| lists::identities(cell, &["provider"], &["provider_id", "id"]);
    let identities = record.read("identities", identities)?.into_iter().flatten();
    draft.row.linked.extend(identities.filter(|link| !["email", "phone"].contains(&&*link.id)));

    let meta = std::mem::take(&mut draft.row.patch.meta);
    let first_of = |keys: &[&str]| {
        keys.iter().find_map(|key| meta.iter().find(|(own, _)| own == key)?.1.clone())
    };
    draft.offer_name(
        NameRank::Display,
        first_of(&["full_name", "name", "display_name"]).unwrap_or_default(),
    );
    if draft.row.patch.picture == Edit::Keep {
        draft.row.patch.picture =
            first_of(&["avatar_url", "picture"]).filter(|url| !url.is_empty()).into();
    }
    draft.row.patch.meta = meta;
    Ok(())
}
