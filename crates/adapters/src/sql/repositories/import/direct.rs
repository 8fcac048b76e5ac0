//! An import that writes as it reads. On PostgreSQL that holds up only the users whom it changes.

use std::{collections::HashSet, hash::Hash, time::Duration};

use diesel::prelude::*;
use userme_domain::{Sub, UniqueKey, User};
use userme_ports::UserChange;

use super::{
    late_emails::LateEmails,
    look_up, merge,
    pending::{LARGE_IMPORT, Pending, Wanted},
};
use crate::sql::{
    engine::{
        connection::{Conn, on_engine},
        errors::Fault,
    },
    repositories::{audit, writer},
};

/// Plans made while the tables were empty would scan them whole for every batch.
const SETUP: &str =
    "SET LOCAL enable_seqscan = off; SET LOCAL jit = off; SET LOCAL statement_timeout = 0";

/// A quarter of the time goes to checking that each row's user, written a moment before, exists.
/// A superuser may skip those two triggers, provided that no one has added another.
const SKIP_CHECKS: &str = "\
    SELECT set_config('session_replication_role', 'replica', true) WHERE current_setting('is_superuser') = 'on' \
    AND 2 = (SELECT count(*) FROM pg_trigger WHERE tgenabled IN ('O', 'R') AND tgtype & 4 <> 0 \
             AND tgrelid = ANY ('{users,user_providers,user_groups,audit_log,user_changes}'::regclass[]))";

/// A rough look, to tell the planner how much the tables have grown.
const ANALYZE: &str = "SET LOCAL default_statistics_target = 10; ANALYZE users, user_providers, user_groups, audit_log";

pub(super) struct Direct {
    conn: Conn,
    written: usize,
    may_skip_checks: bool,
    /// Only while it adds users and does nothing else.
    skips_checks: bool,
}

impl Direct {
    pub(super) fn begin(mut conn: Conn, patience: Duration, is_small: bool) -> QueryResult<Self> {
        conn.begin(patience)?;
        conn.execute(SETUP)?;
        Ok(Self { conn, written: 0, may_skip_checks: is_small, skips_checks: false })
    }

    fn with_checks(&mut self) -> QueryResult<&mut Conn> {
        if std::mem::take(&mut self.skips_checks) {
            self.conn.execute("SET LOCAL session_replication_role TO DEFAULT")?;
        }
        Ok(&mut self.conn)
    }
}

/// The transaction sees its own rows, so one question covers both kinds.
fn either<K: Eq + Hash>(wanted: Wanted<K>) -> Vec<K> {
    let keys: HashSet<K> = wanted.stored.into_iter().chain(wanted.written).collect();
    keys.into_iter().collect()
}

impl Pending for Direct {
    fn find(&mut self, subs: Wanted<Sub>) -> QueryResult<Vec<User>> {
        look_up::users(&mut self.conn, &either(subs))
    }

    fn holders(&mut self, keys: Wanted<UniqueKey>) -> QueryResult<Vec<(UniqueKey, Sub)>> {
        look_up::holders(&mut self.conn, &either(keys))
    }

    /// Updates come first, since a new user may take a key that one of them frees.
    fn write(&mut self, changes: Vec<UserChange>) -> Result<(), Fault> {
        self.written += changes.len();
        let (mut updates, created): (Vec<_>, Vec<_>) =
            changes.into_iter().partition(|change| change.before.is_some());
        if !updates.is_empty() {
            let conn = self.with_checks()?;
            merge::inherit_deletions(conn, &mut updates)?;
            let entries: Vec<_> = updates.iter().map(|change| change.audit.clone()).collect();
            let pairs =
                updates.into_iter().filter_map(|change| Some((change.before?, change.after)));
            merge::update(conn, pairs.collect())?;
            // Under the users' locks, so that each one's events are numbered in the order of their commits.
            audit::record(conn, &entries)?;
        } else if self.written > LARGE_IMPORT && std::mem::take(&mut self.may_skip_checks) {
            self.skips_checks =
                on_engine!(&mut self.conn, c => diesel::sql_query(SKIP_CHECKS).execute(c))? > 0;
        }
        Ok(writer::apply(&mut self.conn, created)?)
    }

    fn commit(mut self: Box<Self>, late: &LateEmails) -> Result<(), Fault> {
        late.write(self.with_checks()?)?;
        if self.written > LARGE_IMPORT {
            self.conn.execute(ANALYZE)?;
        }
        Ok(self.conn.commit()?)
    }
}
