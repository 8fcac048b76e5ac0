use std::time::Duration;

use async_trait::async_trait;
use diesel::prelude::*;
use userme_domain::{AuditEntry, User};
use userme_ports::{UserChange, UserWriter, WriteError};

use super::{
    audit, deletions, factors, former_keys,
    loader::by_sub,
    rows::{UserRow, group_rows, provider_rows},
};
use crate::sql::{
    engine::{
        connection::{Conn, on_engine},
        dialect::{UsernameKey, insert_all, lock_name, lock_users},
        errors::Fault,
        types::Time,
    },
    schema::{sessions, user_groups, user_providers, users},
    store::SqlStore,
};

const SCRUB_PATIENCE: Duration = Duration::from_millis(200);

#[async_trait]
impl UserWriter for SqlStore {
    async fn create(&self, user: &User, audit: &AuditEntry) -> Result<(), WriteError> {
        let change = UserChange { before: None, after: user.clone(), audit: audit.clone() };
        let create = move |conn: &mut Conn| {
            refuse_namesakes(conn, None, &change.after, &change.audit)?;
            Ok(apply(conn, vec![change])?)
        };
        self.pool.write(create).await
    }

    async fn update(
        &self,
        before: &User,
        after: &User,
        audit: &AuditEntry,
    ) -> Result<(), WriteError> {
        let (before, after, audit) = (before.clone(), after.clone(), audit.clone());
        let update = move |conn: &mut Conn| {
            lock_unchanged(conn, &before)?;
            refuse_namesakes(conn, Some(&before), &after, &audit)?;
            Ok(apply(conn, vec![UserChange { before: Some(before), after, audit }])?)
        };
        self.pool.write(update).await
    }

    async fn delete(&self, before: &User, audit: &AuditEntry) -> Result<(), WriteError> {
        let (user, entry) = (before.clone(), audit.clone());
        let delete = move |conn: &mut Conn| {
            lock_unchanged(conn, &user)?;
            on_engine!(&mut *conn, c => diesel::delete(users::table.find(user.profile.sub.as_str())).execute(c))?;
            deletions::remember(conn, &user, entry.at)?;
            former_keys::record_deletion(conn, &user)?;
            Ok(audit::record(conn, [&entry])?)
        };
        self.pool.write(delete).await?;
        // The user is gone either way, so a busy log is not waited for.
        let _ = tokio::time::timeout(SCRUB_PATIENCE, self.pool.scrub()).await;
        Ok(())
    }
}

pub(super) fn lock_unchanged(conn: &mut Conn, user: &User) -> Result<(), Fault> {
    let sub = user.profile.sub.as_str();
    lock_users(conn, &[sub])?;
    if by_sub(conn, sub)?.as_ref() == Some(user) { Ok(()) } else { Err(Fault::Stale) }
}

/// No index can keep usernames apart by letter case, since an operator may make `Ann` beside `ann`.
fn refuse_namesakes(
    conn: &mut Conn,
    before: Option<&User>,
    after: &User,
    audit: &AuditEntry,
) -> Result<(), Fault> {
    let is_new = before.is_none_or(|user| user.profile.username != after.profile.username);
    let Some(name) = after.profile.username.as_ref().filter(|_| is_new && audit.is_self_service())
    else {
        return Ok(());
    };
    let folded = name.folded();
    lock_name(conn, &folded)?;
    let namesakes = users::table
        .filter(users::username.eq(&folded).or(UsernameKey.eq(&folded)))
        .filter(users::sub.ne(after.profile.sub.as_str()));
    match on_engine!(conn, c => namesakes.count().get_result::<i64>(c))? {
        0 => Ok(()),
        _ => Err(Fault::Taken("username")),
    }
}

/// Updates come first, since a new user may take a key that one of them frees.
pub(super) fn apply(conn: &mut Conn, mut changes: Vec<UserChange>) -> QueryResult<()> {
    let has_new_keys = |change: &&mut UserChange| {
        change
            .before
            .as_ref()
            .is_none_or(|before| before.profile.providers != change.after.profile.providers)
    };
    let mut heirs: Vec<&mut User> =
        changes.iter_mut().filter(has_new_keys).map(|change| &mut change.after).collect();
    if !heirs.is_empty() {
        deletions::inherit(conn, &mut heirs)?;
    }
    let (mut created, mut providers, mut groups) = (Vec::new(), Vec::new(), Vec::new());
    for UserChange { before, after, .. } in &changes {
        match before {
            Some(before) => update_rows(conn, before, after)?,
            None => {
                former_keys::record(conn, None, after)?;
                created.push(UserRow::from(after));
                providers.extend(provider_rows(after));
                groups.extend(group_rows(after));
            }
        }
    }
    insert_all!(conn, users::table, created)?;
    insert_all!(conn, user_providers::table, providers)?;
    insert_all!(conn, user_groups::table, groups)?;
    for change in changes.iter().filter(|change| change.before.is_none()) {
        factors::write(conn, None, &change.after)?;
    }
    audit::record(conn, changes.iter().map(|change| &change.audit))
}

pub(super) fn update_rows(conn: &mut Conn, before: &User, after: &User) -> QueryResult<()> {
    let sub = before.profile.sub.as_str();
    // First, since a trigger on the user's row ends the app sessions that a sign-out has passed.
    update_sessions(conn, before, after)?;
    UserRow::from(after).update(&UserRow::from(before), conn)?;
    factors::write(conn, Some(before), after)?;
    if before.profile.providers != after.profile.providers {
        on_engine!(&mut *conn, c => diesel::delete(user_providers::table.filter(user_providers::sub.eq(sub))).execute(c))?;
        insert_all!(conn, user_providers::table, provider_rows(after).collect::<Vec<_>>())?;
    }
    if before.profile.groups != after.profile.groups {
        on_engine!(&mut *conn, c => diesel::delete(user_groups::table.filter(user_groups::sub.eq(sub))).execute(c))?;
        insert_all!(conn, user_groups::table, group_rows(after).collect::<Vec<_>>())?;
    }
    former_keys::record(conn, Some(before), after)
}

/// Removes the sessions that `after` lacks, and updates those that it keeps.
fn update_sessions(conn: &mut Conn, before: &User, after: &User) -> QueryResult<()> {
    for old in before.sessions.iter().filter(|old| !after.sessions.contains(old)) {
        let row = sessions::table.find(&old.id);
        on_engine!(&mut *conn, c => match after.sessions.iter().find(|kept| kept.id == old.id) {
            Some(kept) => diesel::update(row).set(sessions::counts_from.eq(Time(kept.counts_from))).execute(c),
            None => diesel::delete(row).execute(c),
        })?;
    }
    for (id, new) in &after.authentications {
        if before.authentication_of(id).is_some_and(|old| old.second_factor != new.second_factor) {
            let factor = sessions::second_factor.eq(new.second_factor.as_deref());
            on_engine!(&mut *conn, c => diesel::update(sessions::table.find(id)).set(factor).execute(c))?;
        }
    }
    Ok(())
}
