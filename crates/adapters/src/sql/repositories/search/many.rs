//! A search whose every condition many users meet.

use diesel::QueryResult;
use userme_domain::Status;
use userme_ports::{Search, Total};

use super::{
    conditions::{Condition, Conditions},
    few::FEW,
    order::{Order, Place},
    statement::Sql,
};
use crate::sql::engine::connection::Conn;

/// The first `limit` matches after a place.
pub(super) fn walk(
    conn: &mut Conn,
    conditions: &Conditions,
    order: &Order,
    after: Option<&Place>,
    limit: usize,
) -> QueryResult<Vec<Place>> {
    let direction = if order.descending { "DESC" } else { "ASC" };
    let keys = order.key.into_iter().chain(["users.sub"]);
    let order_by = keys.map(|key| format!("{key} {direction}")).collect::<Vec<_>>().join(", ");
    // SQLite has no statistics, and would sort all that another index gives. `IS TRUE` hides those from it.
    let hide = if matches!(conn, Conn::Sqlite(_)) { "IS TRUE" } else { "" };
    let mut places = Vec::new();
    for range in ranges(order, after) {
        if places.len() < limit {
            let end = format!("ORDER BY {order_by} LIMIT {}", limit - places.len());
            let test = Sql::join(" AND ", [range, conditions.test().between("", hide)]);
            // As a subquery, so that a time is written as text only for the rows of the page.
            let rows =
                test.between("(SELECT sub, name, created_at, last_login FROM users WHERE", &end);
            let sorted = rows.between(&order.select(), &format!(") users ORDER BY {order_by}"));
            places.extend(sorted.load::<Place>(conn)?);
        }
    }
    Ok(places)
}

/// What follows a place, as ranges of the order's index that the database can jump straight to.
fn ranges(order: &Order, after: Option<&Place>) -> Vec<Sql> {
    let beyond = if order.descending { "<" } else { ">" };
    let later = after.map(|place| Sql::new(format!("users.sub {beyond} ?"), &[&place.sub]));
    let Some(key) = order.key else { return vec![Sql::join(" AND ", later)] };
    let lacking = Sql::new(format!("{key} IS NULL"), &[]);
    let compared = |operator: &str, value: &str| {
        Sql::new(format!("{key} {operator} {}", order.placeholder()), &[value])
    };
    match after.map(|place| &place.value) {
        None => vec![Sql::new(format!("{key} IS NOT NULL"), &[]), lacking],
        Some(Some(value)) => {
            let same = Sql::join(" AND ", later.into_iter().chain([compared("=", value)]));
            vec![same, compared(beyond, value), lacking]
        }
        Some(None) => vec![Sql::join(" AND ", later.into_iter().chain([lacking]))],
    }
}

/// Exact where one index can give it.
pub(super) fn count(
    conn: &mut Conn,
    search: &Search,
    conditions: &Conditions,
) -> QueryResult<Total> {
    let everyone = Sql::new("SELECT 1 FROM users", &[]);
    let exact = match (conditions.filters.as_slice(), conditions.text.is_empty()) {
        ([], false) => return Ok(Total::MoreThan(FEW as u64)),
        ([], true) => everyone.count(conn)?,
        ([Condition { list: Some(list), .. }], true) => list.count(conn)?,
        ([_], true) if search.status == Some(Status::Active) => {
            let others = everyone.between("", "WHERE status <> 'ACTIVE'").count(conn)?;
            everyone.count(conn)?.saturating_sub(others)
        }
        _ => {
            let limit = format!("LIMIT {}", FEW + 1);
            match conditions.test().between("SELECT 1 FROM users WHERE", &limit).count(conn)? {
                count if count > FEW as u64 => return Ok(Total::MoreThan(FEW as u64)),
                count => count,
            }
        }
    };
    Ok(Total::Exactly(exact))
}
