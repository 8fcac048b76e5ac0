use async_trait::async_trait;
use diesel::prelude::*;
use userme_domain::{AuditEntry, Sub, Timestamp};
use userme_ports::{AuditLog, AuditRecord, AuditWriter, StoreError};

use crate::sql::{
    engine::{
        connection::{Conn, on_engine},
        dialect::insert_all,
        types::Time,
    },
    schema::audit_log,
    store::SqlStore,
};

const PRUNE_BATCH: i64 = 2000;

#[derive(Queryable, Selectable, Insertable)]
#[diesel(table_name = audit_log, treat_none_as_default_value = false)]
struct AuditRow {
    at: Time,
    actor: String,
    action: String,
    sub: String,
    fields: String,
}

pub(super) fn record<'a>(
    conn: &mut Conn,
    entries: impl IntoIterator<Item = &'a AuditEntry>,
) -> QueryResult<()> {
    let row = |entry: &AuditEntry| AuditRow {
        at: Time(entry.at),
        actor: entry.actor.clone(),
        action: entry.action.clone(),
        sub: entry.sub.to_string(),
        fields: entry.fields.join(","),
    };
    let rows: Vec<AuditRow> = entries.into_iter().map(row).collect();
    insert_all!(conn, audit_log::table, rows)
}

/// Records the entry of a statement that changed `rows` rows, unless that is none. It says whether it did.
pub(super) fn record_if_changed(
    conn: &mut Conn,
    rows: usize,
    entry: &AuditEntry,
) -> QueryResult<bool> {
    if rows > 0 {
        record(conn, [entry])?;
    }
    Ok(rows > 0)
}

fn into_record((id, row): (i64, AuditRow)) -> AuditRecord {
    let fields = row.fields.split_terminator(',').map(str::to_owned).collect();
    let entry = AuditEntry {
        at: row.at.0,
        actor: row.actor,
        action: row.action,
        sub: Sub::from_stored(row.sub),
        fields,
    };
    AuditRecord { id, entry }
}

#[async_trait]
impl AuditLog for SqlStore {
    async fn entries(
        &self,
        sub: Option<Sub>,
        before: Option<i64>,
        limit: usize,
    ) -> Result<Vec<AuditRecord>, StoreError> {
        let load = move |conn: &mut Conn| {
            on_engine!(conn, c => {
                let mut query = audit_log::table.select((audit_log::id, AuditRow::as_select())).into_boxed();
                if let Some(sub) = &sub {
                    query = query.filter(audit_log::sub.eq(sub.as_str()));
                }
                let older = query.filter(audit_log::id.lt(before.unwrap_or(i64::MAX)));
                older.order(audit_log::id.desc()).limit(i64::try_from(limit).unwrap_or(i64::MAX)).load(c)
            })
        };
        Ok(self.pool.read(load).await?.into_iter().map(into_record).collect())
    }

    async fn prune(&self, time: Timestamp) -> Result<usize, StoreError> {
        let remove = move |conn: &mut Conn| {
            on_engine!(conn, c => {
                // Ids grow with time, so the oldest come first, and `at` needs no index.
                let first: Vec<i64> = audit_log::table.select(audit_log::id).order(audit_log::id).limit(PRUNE_BATCH).load(c)?;
                diesel::delete(audit_log::table.filter(audit_log::id.eq_any(first).and(audit_log::at.lt(Time(time))))).execute(c)
            })
        };
        self.pool.drain(remove).await
    }
}

#[async_trait]
impl AuditWriter for SqlStore {
    async fn append(&self, entry: &AuditEntry) -> Result<(), StoreError> {
        let entry = entry.clone();
        self.pool.store(move |conn| record(conn, [&entry])).await
    }
}
