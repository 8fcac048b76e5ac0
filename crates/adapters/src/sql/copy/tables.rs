//! What is copied: every table but the change log, which belongs to its own database, and
//! PostgreSQL's `user_names`, which its triggers fill.

use diesel::{
    connection::DefaultLoadingMode, dsl::sql, pg::PgRowByRowLoadingMode, prelude::*,
    sql_types::Bool,
};

use crate::sql::{
    engine::{
        connection::{Conn, on_engine},
        types::{Json, Time},
    },
    repositories::{factors, rows::UserRow},
    schema::{
        audit_log, counters, daily_counts, deleted_identities, former_keys, refresh_tokens,
        service_keys, sessions, sign_in_events, sign_ins, signing_keys, stash, user_groups,
        user_notes, user_providers, users, webhook_events, webhook_receivers,
    },
};

const BATCH: usize = 2000;

/// How far one table is. It is reported at least once, last with `copied` equal to `total`.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct CopyProgress {
    pub table: &'static str,
    pub copied: u64,
    pub total: u64,
}

type Copier = fn(&mut Conn, &mut Conn, &mut dyn FnMut(CopyProgress)) -> QueryResult<()>;

#[derive(Clone, Copy)]
pub(super) struct Table {
    pub(super) name: &'static str,
    pub(super) copy: Copier,
}

/// The rows of a table that meet a condition, as a given struct or by their columns.
macro_rules! table {
    ($table:ident if $condition:expr => { $($column:ident: $type:ty),+ $(,)? }) => {{
        #[derive(Queryable, Selectable, Insertable)]
        #[diesel(table_name = $table, treat_none_as_default_value = false)]
        struct Row { $($column: $type),+ }
        table!($table if $condition => Row)
    }};
    ($table:ident if $condition:expr => $row:ty) => {
        Table {
            name: stringify!($table),
            copy: |source, target, report| {
                let kept = || $table::table.filter(sql::<Bool>($condition));
                let total = on_engine!(&mut *source, c => kept().count().get_result::<i64>(c))?.unsigned_abs();
                let mut progress = CopyProgress { table: stringify!($table), copied: 0, total };
                report(progress);
                let insert = |rows: Vec<$row>| {
                    match target {
                        // Unlike INSERT, COPY keeps the value of an identity column.
                        Conn::Postgres(c) => diesel::copy_from($table::table).from_insertable(&rows).execute(c).map(drop),
                        Conn::Sqlite(c) => rows.iter().try_for_each(|row| diesel::insert_into($table::table).values(row).execute(c).map(drop)),
                    }?;
                    progress.copied += rows.len() as u64;
                    report(progress);
                    Ok(())
                };
                match source {
                    Conn::Postgres(c) => in_batches(kept().select(<$row>::as_select()).load_iter::<$row, PgRowByRowLoadingMode>(c)?, insert),
                    Conn::Sqlite(c) => in_batches(kept().select(<$row>::as_select()).load_iter::<$row, DefaultLoadingMode>(c)?, insert),
                }
            },
        }
    };
}

const ALL: &str = "true";
/// The sqlite3 shell leaves foreign keys off, and can leave rows that belong to no one.
const OF_A_USER: &str = "sub IN (SELECT sub FROM users)";
const OF_A_SESSION: &str = "session_id IN (SELECT id FROM sessions JOIN users USING (sub))";

const USER_ROWS: Table = table!(users if ALL => UserRow);

/// Each comes after those that it refers to.
pub(super) const TABLES: [Table; 18] = [
    Table {
        copy: |source, target, report| {
            (USER_ROWS.copy)(source, target, report)?;
            factors::copy(source, target)
        },
        ..USER_ROWS
    },
    table!(user_providers if OF_A_USER => {
        sub: String, position: i32, provider_id: String, provider_user_id: Option<String>,
        name: String, picture: String, url: String, meta: Json,
    }),
    table!(user_groups if OF_A_USER => { sub: String, group_id: String, position: i32 }),
    table!(sessions if OF_A_USER => {
        id: String, sub: String, client_id: String, device_id: String, user_agent: String,
        first_seen: Time, last_seen: Time, counts_from: Time, expires_at: Time, salt: String,
        auth_method: Option<String>, auth_time: Option<Time>, second_factor: Option<String>,
        scope: Option<String>,
    }),
    table!(refresh_tokens if OF_A_SESSION => {
        digest: String, session_id: String, expires_at: Time, replaced_at: Option<Time>,
    }),
    table!(signing_keys if ALL => {
        kid: String, modulus: String, exponent: String, private_key: Option<String>,
        created_at: Time, retired_at: Option<Time>,
    }),
    table!(deleted_identities if ALL => { subject: String, provider_id: String, deleted_at: Time }),
    table!(former_keys if ALL => { digest: String, sub: String }),
    table!(counters if ALL => { key: String, count: i32, expires_at: Time }),
    table!(stash if ALL => { key: String, value: String, lent: i32, expires_at: Time }),
    table!(audit_log if ALL => { id: i64, at: Time, actor: String, action: String, sub: String, fields: String }),
    table!(sign_ins if OF_A_USER => {
        id: i64, sub: String, at: Time, method: String, client_id: String, device_id: String,
        address: String, user_agent: String,
    }),
    table!(sign_in_events if OF_A_USER => {
        id: i64, sub: String, at: Time, kind: String, method: String, detail: String,
        address: String, device_id: String,
    }),
    table!(user_notes if OF_A_USER => {
        id: i64, sub: String, at: Time, author: String, body: String, is_block_reason: bool,
    }),
    table!(service_keys if ALL => {
        name: String, digest: String, scopes: String, created_at: Time, expires_at: Option<Time>,
        last_used_at: Option<Time>,
    }),
    table!(daily_counts if ALL => { day: i32, tally: String, count: i64 }),
    // After the audit trail, whose rows would otherwise each make a new event.
    table!(webhook_receivers if ALL => { name: String, expires_at: Time, holder: String, held_until: Time }),
    table!(webhook_events if ALL => {
        id: i64, receiver: String, kind: String, sub: String, fields: String, at: Time, due_at: Time,
        failures: i32, last_failure: String,
    }),
];

fn in_batches<Row>(
    mut rows: impl Iterator<Item = QueryResult<Row>>,
    mut insert: impl FnMut(Vec<Row>) -> QueryResult<()>,
) -> QueryResult<()> {
    loop {
        let batch = rows.by_ref().take(BATCH).collect::<QueryResult<Vec<Row>>>()?;
        let is_last = batch.len() < BATCH;
        if !batch.is_empty() {
            insert(batch)?;
        }
        if is_last {
            return Ok(());
        }
    }
}
