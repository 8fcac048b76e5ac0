use std::sync::Arc;

use async_trait::async_trait;
use diesel::prelude::*;
use userme_domain::{Timestamp, User, UserKey};
use userme_ports::{StoreError, UserRepository};

use super::{
    SqlStore,
    connection::{Conn, on_engine},
    deletions,
    rows::{WholeUser, into_users},
    schema::{user_providers, users},
};

#[async_trait]
impl UserRepository for SqlStore {
    async fn find(&self, key: &UserKey) -> Result<Option<Arc<User>>, StoreError> {
        let key = key.clone();
        let load = move |conn: &mut Conn| match &key {
            UserKey::Sub(sub) => by_sub(conn, sub.as_str()),
            UserKey::Provider { id, provider_user_id } => by_provider(conn, id, provider_user_id),
        };
        Ok(self.pool.read(load).await?.map(Arc::new))
    }

    async fn deleted_at(&self, key: &UserKey) -> Result<Option<Timestamp>, StoreError> {
        let keys = [key.clone()];
        Ok(self.pool.read(move |conn| deletions::times(conn, &keys)).await?.remove(key))
    }
}

pub(super) fn by_sub(conn: &mut Conn, sub: &str) -> QueryResult<Option<User>> {
    let rows =
        on_engine!(conn, c => users::table.find(sub).select(WholeUser::as_select()).load(c))?;
    Ok(into_users(rows)?.pop())
}

pub(super) fn by_subs(conn: &mut Conn, subs: &[&str]) -> QueryResult<Vec<User>> {
    into_users(
        on_engine!(conn, c => users::table.filter(users::sub.eq_any(subs)).select(WholeUser::as_select()).load(c))?,
    )
}

fn by_provider(conn: &mut Conn, id: &str, provider_user_id: &str) -> QueryResult<Option<User>> {
    let holder = user_providers::table
        .filter(
            user_providers::provider_user_id
                .eq(provider_user_id)
                .and(user_providers::provider_id.eq(id)),
        )
        .select(user_providers::sub);
    let rows = on_engine!(conn, c => users::table.filter(users::sub.eq_any(holder)).select(WholeUser::as_select()).load(c))?;
    Ok(into_users(rows)?.pop())
}
