use async_trait::async_trait;
use diesel::prelude::*;
use userme_domain::User;
use userme_ports::{StoreError, UserDirectory, UserFilter, UserOrder, UserQuery};

use super::rows::{WholeUser, into_users};
use crate::sql::{
    engine::{
        connection::{Conn, on_engine},
        dialect::{EmailKey, MetaDepartment, SortKey, UsernameKey},
    },
    schema::{user_groups, users},
    store::SqlStore,
};

/// The `sort_key` of a user without `sort`.
const UNSORTED: i64 = 1 << 31;

/// A stretch of one index, which the database can jump straight to.
#[derive(Clone, Copy)]
enum Stretch<'a> {
    SubsAfter(&'a str),
    RestOfSort(i64, &'a str),
    SortsAfter(i64),
}

#[async_trait]
impl UserDirectory for SqlStore {
    async fn list(&self, query: &UserQuery) -> Result<Vec<User>, StoreError> {
        let query = query.clone();
        self.pool.read(move |conn| page(conn, &query)).await
    }
}

fn page(conn: &mut Conn, query: &UserQuery) -> QueryResult<Vec<User>> {
    let UserQuery { filter, order, after, limit } = query;
    let sub = after.as_ref().map_or("", |after| after.sub.as_str());
    match (order, after) {
        (UserOrder::Sub, _) => load(conn, filter, Stretch::SubsAfter(sub), *limit),
        (UserOrder::Sort, None) => load(conn, filter, Stretch::SortsAfter(i64::MIN), *limit),
        (UserOrder::Sort, Some(after)) => {
            let sort = after.sort.map_or(UNSORTED, i64::from);
            let mut users = load(conn, filter, Stretch::RestOfSort(sort, sub), *limit)?;
            if users.len() < *limit && sort < UNSORTED {
                users.extend(load(conn, filter, Stretch::SortsAfter(sort), limit - users.len())?);
            }
            Ok(users)
        }
    }
}

fn load(
    conn: &mut Conn,
    filter: &UserFilter,
    stretch: Stretch<'_>,
    limit: usize,
) -> QueryResult<Vec<User>> {
    into_users(on_engine!(conn, c => {
        let everyone = users::table.select(WholeUser::as_select()).into_boxed();
        let mut query = match stretch {
            // With no bound on sub, so that a look-up by name never walks that index instead of its own.
            Stretch::SubsAfter("") => everyone.order(users::sub),
            Stretch::SubsAfter(sub) => everyone.filter(users::sub.gt(sub)).order(users::sub),
            Stretch::RestOfSort(sort, sub) => everyone.filter(SortKey.eq(sort).and(users::sub.gt(sub))).order(users::sub),
            Stretch::SortsAfter(sort) => everyone.filter(SortKey.gt(sort)).order((SortKey, users::sub)),
        };
        if let Some(status) = filter.status {
            query = query.filter(users::status.eq(status.as_str()));
        }
        if let Some(group) = &filter.group {
            let membership = user_groups::table.filter(user_groups::sub.eq(users::sub).and(user_groups::group_id.eq(group)));
            query = query.filter(diesel::dsl::exists(membership));
        }
        if let Some(kind) = filter.user_type {
            query = query.filter(users::user_type.eq(kind.as_str()));
        }
        if let Some(department) = &filter.department {
            query = query.filter(users::main_dep.eq(department).or(MetaDepartment.eq(department)));
        }
        if let Some(username) = &filter.username {
            query = query.filter(users::username.eq(username));
        }
        if let Some(email) = &filter.email {
            // The second is the key of a twin from before addresses were compared in NFC.
            query = query.filter(EmailKey.eq(email.folded()).or(EmailKey.eq(email.as_str().to_lowercase())));
        }
        if let Some(name) = &filter.username_in_any_case {
            query = query.filter(users::username.eq(name.folded()).or(UsernameKey.eq(name.folded())));
        }
        if let Some(phone) = &filter.phone_number {
            query = query.filter(users::phone_number.eq(phone.as_str()));
        }
        if let Some(id) = &filter.open_id {
            query = query.filter(users::open_id.eq(id));
        }
        query.limit(i64::try_from(limit).unwrap_or(i64::MAX)).load(c)
    })?)
}
