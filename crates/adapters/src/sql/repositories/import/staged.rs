//! An import that keeps its changes aside, and takes no lock before its commit. SQLite has only one
//! writer, so every import there is of this kind; on PostgreSQL a dry run is.

use std::{collections::HashMap, path::PathBuf, time::Duration};

use diesel::QueryResult;
use userme_domain::{Sub, UniqueKey, User};
use userme_ports::UserChange;

use super::{
    copy,
    late_emails::LateEmails,
    look_up, merge,
    pending::{LARGE_IMPORT, Pending, Wanted},
    scratch::Scratch,
};
use crate::sql::{
    engine::{connection::Conn, errors::Fault},
    repositories::changes,
};

/// Longer than a request waits, since giving up would waste the whole import.
const LOCK_PATIENCE: Duration = Duration::from_secs(30);

pub(super) struct Staged {
    conn: Conn,
    folder: PathBuf,
    is_small: bool,
    /// New users, and every audit entry. Each scratch file is made when it is first needed.
    created: Option<Scratch>,
    created_count: usize,
    updates: Option<Updates>,
}

struct Updates {
    before: Scratch,
    after: Scratch,
}

impl Staged {
    /// Scratch files go into `folder`.
    pub(super) fn begin(mut conn: Conn, folder: PathBuf, is_small: bool) -> QueryResult<Self> {
        if let Conn::Sqlite(_) = conn {
            conn.execute("PRAGMA cache_size = -48000")?;
        }
        conn.begin_read()?;
        Ok(Self { conn, folder, is_small, created: None, created_count: 0, updates: None })
    }

    fn scratches(&mut self) -> impl Iterator<Item = &mut Scratch> {
        self.created.iter_mut().chain(self.updates.as_mut().map(|updates| &mut updates.after))
    }

    /// Whether what the directory says about the user is out of date.
    fn is_updated(&mut self, sub: &Sub) -> QueryResult<bool> {
        self.updates.as_mut().map_or(Ok(false), |updates| updates.after.has(sub))
    }

    fn created(&mut self) -> QueryResult<&mut Scratch> {
        let scratch = match self.created.take() {
            Some(scratch) => scratch,
            None => Scratch::open(&self.folder, |path| match self.conn {
                Conn::Sqlite(_) => copy::attach(&mut self.conn, path),
                Conn::Postgres(_) => Ok(()),
            })?,
        };
        Ok(self.created.insert(scratch))
    }

    fn update(&mut self, before: &User, after: &User) -> QueryResult<()> {
        for scratch in self.scratches() {
            if scratch.replace(after)? {
                return Ok(());
            }
        }
        let open = || Scratch::open(&self.folder, |_| Ok(()));
        let updates = match self.updates.take() {
            Some(updates) => updates,
            None => Updates { before: open()?, after: open()? },
        };
        let updates = self.updates.insert(updates);
        updates.before.add(before)?;
        updates.after.add(after)
    }
}

impl Updates {
    fn apply(mut self, conn: &mut Conn) -> Result<(), Fault> {
        let by_sub = |users: Vec<User>| -> HashMap<Sub, User> {
            users.into_iter().map(|user| (user.profile.sub.clone(), user)).collect()
        };
        let mut place = 0;
        loop {
            let subs = self.before.next_subs(&mut place)?;
            if subs.is_empty() {
                return Ok(());
            }
            let mut before = by_sub(self.before.users(&subs)?);
            let mut after = by_sub(self.after.users(&subs)?);
            let pairs = subs.iter().filter_map(|sub| before.remove(sub).zip(after.remove(sub)));
            merge::update(conn, pairs.collect())?;
        }
    }
}

impl Pending for Staged {
    fn find(&mut self, subs: Wanted<Sub>) -> QueryResult<Vec<User>> {
        let mut found = Vec::new();
        for user in look_up::users(&mut self.conn, &subs.stored)? {
            if !self.is_updated(&user.profile.sub)? {
                found.push(user);
            }
        }
        for scratch in self.scratches() {
            found.extend(scratch.users(&subs.written)?);
        }
        Ok(found)
    }

    fn holders(&mut self, keys: Wanted<UniqueKey>) -> QueryResult<Vec<(UniqueKey, Sub)>> {
        let mut found = Vec::new();
        for (key, sub) in look_up::holders(&mut self.conn, &keys.stored)? {
            if !self.is_updated(&sub)? {
                found.push((key, sub));
            }
        }
        for scratch in self.scratches() {
            found.extend(scratch.holders(&keys.written)?);
        }
        Ok(found)
    }

    fn write(&mut self, mut changes: Vec<UserChange>) -> Result<(), Fault> {
        merge::inherit_deletions(&mut self.conn, &mut changes)?;
        for UserChange { before, after, .. } in &changes {
            match before {
                Some(before) => self.update(before, after)?,
                None => {
                    self.created()?.add(after)?;
                    self.created_count += 1;
                }
            }
        }
        if !changes.is_empty() {
            self.created()?.record(changes.iter().map(|change| &change.audit))?;
        }
        Ok(())
    }

    /// Updates come first, since a new user may take a key that one of them frees.
    fn commit(self: Box<Self>, late: &LateEmails) -> Result<(), Fault> {
        let Self { mut conn, created, updates, .. } = *self;
        let Some(created) = created else { return Ok(()) };
        created.close()?;
        if updates.is_none() {
            // Each copied row comes with its user, and only an update has anything to cascade.
            conn.execute("PRAGMA foreign_keys = OFF")?;
        }
        conn.begin(LOCK_PATIENCE)?;
        if let Some(updates) = updates {
            conn.execute("PRAGMA temp_store = MEMORY")?;
            updates.apply(&mut conn)?;
            // The copy's temporary tables may be as large as the import.
            conn.execute("PRAGMA temp_store = FILE")?;
        }
        if self.is_small && self.created_count > LARGE_IMPORT {
            copy::many_rows(&mut conn)?;
        } else {
            copy::rows(&mut conn)?;
        }
        late.write(&mut conn)?;
        changes::prune(&mut conn)?;
        Ok(conn.commit()?)
    }
}
