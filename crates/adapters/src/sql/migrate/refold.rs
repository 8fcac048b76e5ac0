//! The part of migrations 0008 and 0019 that SQL cannot do: folding the stored names that are not ASCII.

use diesel::{dsl::sql, prelude::*, sql_types::Bool};
use userme_domain::{Email, Username};

use crate::sql::{
    engine::connection::{Conn, on_engine},
    engine::dialect::EmailKey,
    repositories::rows::folded_beyond_sql,
    schema::users,
};

pub(crate) const MIGRATIONS: [&str; 2] = ["0008", "0019"];
const BATCH: i64 = 5000;

/// No name changes. Of two addresses that now fold alike, the later keeps the key that it had.
pub(crate) fn run(conn: &mut Conn) -> QueryResult<()> {
    let beyond_ascii = match conn {
        Conn::Postgres(_) => {
            "(octet_length(username) > length(username) OR octet_length(email) > length(email))"
        }
        Conn::Sqlite(_) => {
            "(length(CAST(username AS BLOB)) > length(username) OR length(CAST(email AS BLOB)) > length(email))"
        }
    };
    let mut after = String::new();
    loop {
        let next = users::table
            .filter(users::sub.gt(&after).and(sql::<Bool>(beyond_ascii)))
            .order(users::sub)
            .limit(BATCH);
        let rows: Vec<(String, Option<String>, Option<String>)> = on_engine!(&mut *conn, c => next.select((users::sub, users::username, users::email)).load(c))?;
        if rows.is_empty() {
            return Ok(());
        }
        for (sub, username, email) in rows {
            let user = || diesel::update(users::table.find(&sub));
            if let Some(folded) =
                username.map(Username::from_stored).as_ref().and_then(folded_beyond_sql)
            {
                on_engine!(&mut *conn, c => user().set(users::username_folded.eq(&folded)).execute(c))?;
            }
            if let Some(email) = email.filter(|email| !email.is_ascii()) {
                email_unless_taken(conn, &sub, &Email::from_stored(email))?;
            }
            after = sub;
        }
    }
}

/// Keys the user's address by its folded form, unless a twin has that key.
pub(crate) fn email_unless_taken(conn: &mut Conn, sub: &str, email: &Email) -> QueryResult<()> {
    let folded = email.folded();
    let holders = users::table.filter(EmailKey.eq(&folded)).count();
    if on_engine!(&mut *conn, c => holders.get_result::<i64>(c))? == 0 {
        on_engine!(conn, c => diesel::update(users::table.find(sub)).set(users::email_folded.eq(&folded)).execute(c))?;
    }
    Ok(())
}
