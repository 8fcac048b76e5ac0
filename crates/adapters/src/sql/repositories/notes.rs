use async_trait::async_trait;
use diesel::prelude::*;
use userme_domain::{AuditEntry, Note, Sub};
use userme_ports::{NoteStore, StoreError};

use super::audit;
use crate::sql::{
    engine::{
        connection::{Conn, on_engine},
        dialect::lock_users,
        types::Time,
    },
    schema::user_notes,
    store::SqlStore,
};

#[derive(Queryable, Selectable, Insertable)]
#[diesel(table_name = user_notes)]
struct NoteRow {
    sub: String,
    at: Time,
    author: String,
    body: String,
    is_block_reason: bool,
}

#[async_trait]
impl NoteStore for SqlStore {
    async fn add_note(&self, note: &Note, entry: &AuditEntry) -> Result<i64, StoreError> {
        let row = NoteRow {
            sub: note.sub.to_string(),
            at: Time(note.at),
            author: note.author.clone(),
            body: note.text.clone(),
            is_block_reason: note.is_block_reason,
        };
        let entry = entry.clone();
        let add = move |conn: &mut Conn| {
            // With the user locked, their newest note is this one.
            lock_users(conn, &[&row.sub])?;
            audit::record(conn, [&entry])?;
            let theirs = user_notes::table.filter(user_notes::sub.eq(&row.sub));
            on_engine!(conn, c => {
                diesel::insert_into(user_notes::table).values(&row).execute(c)?;
                theirs.select(user_notes::id).order(user_notes::id.desc()).first(c)
            })
        };
        self.pool.store(add).await
    }

    async fn notes_of(&self, sub: &Sub, limit: usize) -> Result<Vec<(i64, Note)>, StoreError> {
        let theirs = user_notes::table.filter(user_notes::sub.eq(sub.to_string()));
        let newest = theirs.order(user_notes::id.desc()).limit(limit as i64);
        let load = move |conn: &mut Conn| on_engine!(conn, c => newest.clone().select((user_notes::id, NoteRow::as_select())).load(c));
        let note = |(number, row): (i64, NoteRow)| {
            let mut note =
                Note::from_stored(Sub::from_stored(row.sub), row.at.0, row.author, row.body);
            note.is_block_reason = row.is_block_reason;
            (number, note)
        };
        Ok(self.pool.read(load).await?.into_iter().map(note).collect())
    }

    async fn remove_note(&self, number: i64, entry: &AuditEntry) -> Result<bool, StoreError> {
        let entry = entry.clone();
        let remove = move |conn: &mut Conn| {
            let row = user_notes::table.find(number).filter(user_notes::sub.eq(entry.sub.as_str()));
            let removed = on_engine!(&mut *conn, c => diesel::delete(row).execute(c))?;
            audit::record_if_changed(conn, removed, &entry)
        };
        self.pool.store(remove).await
    }
}
