//! An import plans without locks, so a user may have changed by the time that it writes.

use std::collections::HashMap;

use diesel::QueryResult;
use userme_domain::{Session, Status, Sub, User};
use userme_ports::UserChange;

use super::look_up;
use crate::sql::{
    engine::{connection::Conn, dialect::lock_users, errors::Fault},
    repositories::{deletions, writer::update_rows},
};

/// Ends the tokens of deleted users whose ids the changes bring back.
pub(super) fn inherit_deletions(conn: &mut Conn, changes: &mut [UserChange]) -> QueryResult<()> {
    let has_new_keys = |change: &&mut UserChange| {
        let providers = &change.after.profile.providers;
        change.before.as_ref().is_none_or(|before| before.profile.providers != *providers)
    };
    let mut heirs: Vec<&mut User> =
        changes.iter_mut().filter(has_new_keys).map(|change| &mut change.after).collect();
    if heirs.is_empty() { Ok(()) } else { deletions::inherit(conn, &mut heirs) }
}

/// Locks the users, and makes each change, from the first user of a pair to the second, to what is stored now.
pub(super) fn update(conn: &mut Conn, changes: Vec<(User, User)>) -> Result<(), Fault> {
    if changes.is_empty() {
        return Ok(());
    }
    let subs: Vec<Sub> = changes.iter().map(|(before, _)| before.profile.sub.clone()).collect();
    lock_users(conn, &subs.iter().map(Sub::as_str).collect::<Vec<_>>())?;
    let stored = look_up::users(conn, &subs)?;
    let mut stored: HashMap<Sub, User> =
        stored.into_iter().map(|user| (user.profile.sub.clone(), user)).collect();
    for (before, after) in changes {
        let now = stored.get_mut(&before.profile.sub).ok_or(Fault::Stale)?;
        let merged = if *now == before { after } else { merge(&before, after, now)? };
        update_rows(conn, now, &merged)?;
        *now = merged;
    }
    Ok(())
}

/// Keeps both sides' changes. It fails if they gave one field two values, unless one plainly wins.
fn merge(before: &User, after: User, now: &User) -> Result<User, Fault> {
    let mut merged = now.clone();
    if !merged.ownership.merge(&before.ownership, &after.ownership) {
        return Err(Fault::Stale);
    }
    merge_status(before, &after, &mut merged)?;
    merge_password(before, &after, &mut merged)?;
    carry(&before.factors, after.factors.clone(), &mut merged.factors)?;
    if now.factors.is_empty() && !merged.factors.is_empty() {
        merged.sessions.clear();
    }
    merged.sessions.retain(|session| {
        let is_it = |other: &Session| other.id == session.id;
        after.sessions.iter().any(is_it) || !before.sessions.iter().any(is_it)
    });
    if let Some(time) = after.signed_out_at {
        merged.end_tokens_through(time);
    }
    let (old, new, profile) = (&before.profile, after.profile, &mut merged.profile);
    // Whether an address is verified says nothing about another address.
    let mut email = (profile.email.take(), profile.email_verified);
    carry(&(old.email.clone(), old.email_verified), (new.email, new.email_verified), &mut email)?;
    (profile.email, profile.email_verified) = email;
    macro_rules! carry {
        ($($field:ident),+) => { $(carry(&old.$field, new.$field, &mut profile.$field)?;)+ };
    }
    carry!(user_id, name, picture, username, phone_number, providers, gender, groups, meta);
    carry!(created_at, has_password, internal_user_type, user_type, user_source, user_desc);
    carry!(open_id, corp_id, parent_user_id, main_dep, sort);
    profile.updated_at = profile.updated_at.max(new.updated_at);
    profile.last_login = profile.last_login.max(new.last_login);
    Ok(merged)
}

fn carry<T: PartialEq>(before: &T, after: T, now: &mut T) -> Result<(), Fault> {
    if after == *before || after == *now {
        return Ok(());
    }
    if now != before {
        return Err(Fault::Stale);
    }
    *now = after;
    Ok(())
}

/// A block made meanwhile stands.
fn merge_status(before: &User, after: &User, now: &mut User) -> Result<(), Fault> {
    let status = |user: &User| (user.profile.status, user.blocked_by.clone());
    let mut merged = status(now);
    if now.profile.status != Status::Blocked || merged == status(before) {
        carry(&status(before), status(after), &mut merged)?;
    }
    (now.profile.status, now.blocked_by) = merged;
    Ok(())
}

/// A sign-in replaces the hash too, but not the password, and leaves its date alone.
fn merge_password(before: &User, after: &User, now: &mut User) -> Result<(), Fault> {
    let was_set_meanwhile = now.profile.password_updated_at != before.profile.password_updated_at;
    if after.password_hash != before.password_hash {
        if was_set_meanwhile {
            return Err(Fault::Stale);
        }
        now.password_hash.clone_from(&after.password_hash);
        now.sessions.clear();
    }
    now.imported_hash.clone_from(&after.imported_hash);
    if !was_set_meanwhile {
        now.profile.password_updated_at = after.profile.password_updated_at;
    }
    Ok(())
}
