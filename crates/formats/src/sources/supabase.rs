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
        "phoneconfirmedat" | "confirmedat" | "identities" => Some(Field::Own),
        "factors" => Some(Field::SecondFactor),
        "role" | "aud" | "instanceid" | "issuperadmin" | "isssouser" | "invitedat"
        | "providers" => Some(Field::Ignored),
        _ if name.ends_with("token") || name.ends_with("sentat") => Some(Field::Ignored),
        _ if name.starts_with("emailchange") || name.starts_with("phonechange") => {
            Some(Field::Ignored)
        }
        _ => None,
    },
    finish,
    issues_tokens: true,
    phones: Phones::International,
    writes_null: true,
    ..Definition::USUAL
};

const CONFIRMATIONS: [&str; 3] = ["emailconfirmedat", "phoneconfirmedat", "confirmedat"];

fn recognise(clues: &Clues) -> bool {
    // Devise, for Rails, has an `encrypted_password` too.
    let is_devise = clues.any(&["resetpasswordtoken", "remembercreatedat", "signincount"]);
    clues.any(&["rawusermetadata", "rawappmetadata", "emailconfirmedat", "banneduntil"])
        || clues.all(&["id", "aud", "role"])
        || (clues.any(&["encryptedpassword"]) && !is_devise)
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
    // The API leaves the member out when there is no ban.
    if record.has("aud") && record.has("appmetadata") {
        draft.blocks(false);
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
