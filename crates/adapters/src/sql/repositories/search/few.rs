//! A search that has a condition which few users meet.

use std::collections::BTreeSet;

use diesel::{prelude::*, sql_types::Text};

use super::{
    conditions::Conditions,
    order::{Order, Place},
    statement::Sql,
};
use crate::sql::engine::connection::Conn;

/// So few users can be read and sorted at once.
pub(super) const FEW: usize = 5000;

#[derive(QueryableByName)]
struct Listed {
    #[diesel(sql_type = Text)]
    sub: String,
}

/// Every match, in no order. `None` if no condition leaves few users.
pub(super) fn matches(
    conn: &mut Conn,
    conditions: &Conditions,
    order: &Order,
) -> QueryResult<Option<Vec<Place>>> {
    let Some(subs) = candidates(conn, conditions)? else { return Ok(None) };
    if conditions.filters.is_empty() && order.key.is_none() {
        return Ok(Some(subs.into_iter().map(|sub| Place { value: None, sub }).collect()));
    }
    let among = match conn {
        Conn::Postgres(_) => {
            "users.sub = ANY (ARRAY(SELECT json_array_elements_text(CAST(? AS json))))"
        }
        Conn::Sqlite(_) => "users.sub IN (SELECT value FROM json_each(?))",
    };
    let among = Sql::new(among, &[&serde_json::json!(subs).to_string()]);
    // `IS TRUE` keeps the planner from starting with one of the other conditions.
    let test = conditions.test().between("", "IS TRUE");
    Sql::join(" AND ", [among, test])
        .between(&format!("{} users WHERE", order.select()), "")
        .load(conn)
        .map(Some)
}

/// The users who meet one filter, or else the text.
fn candidates(conn: &mut Conn, conditions: &Conditions) -> QueryResult<Option<BTreeSet<String>>> {
    for list in conditions.filters.iter().filter_map(|filter| filter.list.as_ref()) {
        if let Some(subs) = union(conn, [list])? {
            return Ok(Some(subs));
        }
    }
    if conditions.text.is_empty() {
        return Ok(None);
    }
    union(conn, conditions.text.iter().filter_map(|way| way.list.as_ref()))
}

/// `None` as soon as the lists turn out to be long.
fn union<'a>(
    conn: &mut Conn,
    lists: impl IntoIterator<Item = &'a Sql>,
) -> QueryResult<Option<BTreeSet<String>>> {
    let mut subs = BTreeSet::new();
    for list in lists {
        let rows: Vec<Listed> = list.between("", &format!("LIMIT {}", FEW + 1)).load(conn)?;
        let is_cut_short = rows.len() > FEW;
        subs.extend(rows.into_iter().map(|row| row.sub));
        if is_cut_short || subs.len() > FEW {
            return Ok(None);
        }
    }
    Ok(Some(subs))
}
