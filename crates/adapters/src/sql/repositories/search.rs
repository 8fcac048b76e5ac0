//! A search walks one index after another, so that a page costs the same however many users match.

use std::collections::HashMap;

use async_trait::async_trait;
use diesel::{
    prelude::*,
    sql_types::{BigInt, Text},
};
use userme_domain::{Email, Status, User, Username};
use userme_ports::{Search, StoreError, UserSearch};

use super::loader::by_subs;
use crate::sql::{
    engine::{
        connection::{Conn, on_engine},
        dialect::{POSTGRES_USERNAME_KEY, SQLITE_USERNAME_KEY},
        prepared::Prepared,
    },
    store::SqlStore,
};

/// Spelled as the partial indexes are.
const NOT_ACTIVE: &str = "status <> 'ACTIVE'";
const ADMINISTRATOR: &str = "internal_user_type = 'administrator'";
const COUNT_NOT_ACTIVE: &str =
    "SELECT status, count(*) FROM users WHERE status <> 'ACTIVE' GROUP BY status";

/// So few users can be read and sorted at once.
const FEW: i64 = 10_000;

/// The users whose `key` is from `first` to `last`.
struct Stretch {
    key: &'static str,
    first: String,
    last: String,
}

/// Which stretch, and the key and the sub that were reached in it.
type Mark = (usize, String, String);

#[derive(QueryableByName)]
struct Hit {
    #[diesel(sql_type = Text)]
    reached: String,
    #[diesel(sql_type = Text)]
    sub: String,
}

#[derive(QueryableByName)]
struct Count {
    #[diesel(sql_type = BigInt)]
    count: i64,
}

#[derive(Default)]
struct Binds(Vec<String>);

impl Binds {
    /// SQLite numbers these as they appear, so each must be put into the statement in turn.
    fn add(&mut self, value: &str) -> String {
        self.0.push(value.to_owned());
        format!("${}", self.0.len())
    }
}

#[async_trait]
impl UserSearch for SqlStore {
    async fn search(
        &self,
        search: &Search,
        after: Option<String>,
        limit: usize,
    ) -> Result<Vec<(User, String)>, StoreError> {
        let after = after.filter(|mark| !mark.contains("\\u0000"));
        let (search, after) =
            (search.clone(), after.and_then(|mark| serde_json::from_str::<Mark>(&mark).ok()));
        self.pool.read(move |conn| page(conn, &search, after.as_ref(), limit)).await
    }

    async fn census(&self) -> Result<Vec<(Status, u64)>, StoreError> {
        let count = |conn: &mut Conn| {
            on_engine!(conn, c => {
                let others: Vec<(String, i64)> = Prepared::<(Text, BigInt)>::new(COUNT_NOT_ACTIVE, &[]).load(c)?;
                Ok((others, Prepared::<BigInt>::new("SELECT count(*) FROM users", &[]).get_result::<i64>(c)?))
            })
        };
        let (others, all) = self.pool.read(count).await?;
        let active = all - others.iter().map(|(_, count)| count).sum::<i64>();
        let known =
            others.into_iter().filter_map(|(status, count)| Some((status.parse().ok()?, count)));
        Ok(known
            .chain([(Status::Active, active)])
            .map(|(status, count)| (status, count.max(0).unsigned_abs()))
            .collect())
    }
}

fn page(
    conn: &mut Conn,
    search: &Search,
    after: Option<&Mark>,
    limit: usize,
) -> QueryResult<Vec<(User, String)>> {
    let (stretches, mut marks) = (stretches(conn, search), Vec::<Mark>::new());
    let source = source(conn, search)?;
    for place in after.map_or(0, |(place, ..)| *place)..stretches.len() {
        if marks.len() < limit {
            let after = after.filter(|(reached, ..)| *reached == place);
            let hits =
                walk(conn, search, &source, &stretches[..=place], after, limit - marks.len())?;
            marks.extend(hits.into_iter().map(|hit| (place, hit.reached, hit.sub)));
        }
    }
    let users = by_subs(conn, &marks.iter().map(|(.., sub)| sub.as_str()).collect::<Vec<_>>())?;
    let mut users: HashMap<String, User> =
        users.into_iter().map(|user| (user.profile.sub.to_string(), user)).collect();
    let found = |mark: Mark| Some((users.remove(&mark.2)?, serde_json::json!(mark).to_string()));
    Ok(marks.into_iter().filter_map(found).collect())
}

fn stretches(conn: &Conn, search: &Search) -> Vec<Stretch> {
    let starting = |key, start: &str| Stretch {
        key,
        first: start.to_owned(),
        last: format!("{start}{}", char::MAX),
    };
    if search.text.is_empty() {
        return vec![starting(if search.group.is_some() { "member.sub" } else { "users.sub" }, "")];
    }
    let folded = Username::from_stored(search.text.clone()).folded();
    let email = Email::from_stored(search.text.clone()).folded();
    let folded_key =
        if matches!(conn, Conn::Postgres(_)) { POSTGRES_USERNAME_KEY } else { SQLITE_USERNAME_KEY };
    let id = Stretch { key: "users.sub", first: search.text.clone(), last: search.text.clone() };
    let names = [("username", &folded), (folded_key, &folded), ("email_key", &email)]
        .map(|(key, start)| starting(key, start));
    let phones = search.phone_starts.iter().map(|start| starting("phone_number", start));
    [id].into_iter().chain(names).chain(phones).collect()
}

/// The tables to read. SQLite has no statistics here, so it is told to start from a filter that few users meet.
fn source(conn: &mut Conn, search: &Search) -> QueryResult<String> {
    let member = if search.group.is_some() { " CROSS JOIN user_groups member" } else { "" };
    let Conn::Sqlite(c) = conn else { return Ok(format!("users{member}")) };
    let mut are_few = |rows: &'static str, value: &str| {
        let count = format!("SELECT count(*) AS count FROM (SELECT 1 FROM {rows} LIMIT {FEW})");
        diesel::sql_query(count)
            .bind::<Text, _>(value)
            .get_result::<Count>(c)
            .map(|found| found.count < FEW)
    };
    let in_id_order = search.text.is_empty();
    if search.only_administrators {
        return Ok(format!("users INDEXED BY administrators{member}"));
    }
    if let Some(status) = search.status.filter(|status| *status != Status::Active)
        && ((in_id_order && member.is_empty())
            || are_few("users WHERE status <> 'ACTIVE' AND status = ?", status.as_str())?)
    {
        return Ok(format!("users INDEXED BY users_not_active{member}"));
    }
    match &search.group {
        Some(group) if in_id_order || are_few("user_groups WHERE group_id = ?", group)? => {
            Ok("user_groups member CROSS JOIN users".into())
        }
        _ => Ok(format!("users{member}")),
    }
}

/// The last of `stretches`, without the users whom the others have given.
fn walk(
    conn: &mut Conn,
    search: &Search,
    source: &str,
    stretches: &[Stretch],
    after: Option<&Mark>,
    limit: usize,
) -> QueryResult<Vec<Hit>> {
    let Some((Stretch { key, first, last }, earlier)) = stretches.split_last() else {
        return Ok(Vec::new());
    };
    let (mut binds, mut conditions) = (Binds::default(), Vec::new());
    if let Some(group) = &search.group {
        conditions.push(format!("member.sub = users.sub AND group_id = {}", binds.add(group)));
    }
    let from = after.map_or(first, |(_, reached, _)| reached.max(first));
    conditions.push(format!("{key} BETWEEN {} AND {}", binds.add(from), binds.add(last)));
    if let Some((_, reached, sub)) = after {
        conditions.push(format!(
            "({key} <> {} OR users.sub > {})",
            binds.add(reached),
            binds.add(sub)
        ));
    }
    for Stretch { key, first, last } in earlier {
        conditions.push(format!(
            "({key} BETWEEN {} AND {}) IS NOT TRUE",
            binds.add(first),
            binds.add(last)
        ));
    }
    conditions.extend(search.status.map(|status| format!("status = '{status}'")));
    conditions.extend(source.contains("users_not_active").then(|| NOT_ACTIVE.to_owned()));
    conditions.extend(search.only_administrators.then(|| ADMINISTRATOR.to_owned()));
    // Only folded usernames can be the same for two users.
    let order =
        if key.contains("nullif") { format!("{key}, users.sub") } else { (*key).to_owned() };
    let sql = format!(
        "SELECT {key} AS reached, users.sub AS sub FROM {source} WHERE {} ORDER BY {order} LIMIT {limit}",
        conditions.join(" AND ")
    );
    on_engine!(conn, c => {
        binds.0.into_iter().fold(diesel::sql_query(sql).into_boxed(), |query, value| query.bind::<Text, _>(value)).load(c)
    })
}
