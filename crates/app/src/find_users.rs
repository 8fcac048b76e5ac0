use std::sync::Arc;

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use userme_domain::{
    Email, Invalid, Phone, Profile, Region, Sub, User, UserKey, Username, excerpt,
};
use userme_ports::{
    StoreError, UserDirectory, UserFilter, UserOrder, UserPosition, UserQuery, UserRepository,
};

use crate::{
    Page, UserError,
    page::{bad_cursor, check_limit},
};

/// Reads the directory.
#[derive(Clone)]
pub struct FindUsers {
    users: Arc<dyn UserRepository>,
    directory: Arc<dyn UserDirectory>,
    pub(crate) region: Region,
}

impl FindUsers {
    pub fn new(
        users: Arc<dyn UserRepository>,
        directory: Arc<dyn UserDirectory>,
        region: Region,
    ) -> Self {
        Self { users, directory, region }
    }

    pub async fn get(&self, sub: &Sub) -> Result<User, UserError> {
        let user = self.users.find(&UserKey::Sub(sub.clone())).await?;
        user.map(Arc::unwrap_or_clone).ok_or_else(|| UserError::NotFound(excerpt(sub.as_str())))
    }

    /// The user with this id, or else the only one with this email, phone or username.
    pub async fn resolve(&self, name: &str) -> Result<User, UserError> {
        match self.get(&Sub::parse(name)?).await {
            Err(UserError::NotFound(_)) => {}
            found => return found,
        }
        let mut users = self.known_as(name).await?;
        if users.len() > 1 {
            let subs: Vec<&str> = users.iter().map(|user| user.profile.sub.as_str()).collect();
            let reason =
                format!("\"{}\" fits the users {}; give the id", excerpt(name), subs.join(" and "));
            return Err(Invalid::new("user", reason).into());
        }
        users.pop().ok_or_else(|| UserError::NotFound(excerpt(name)))
    }

    /// The users with `name` as their email, phone or username, in that order.
    pub(crate) async fn known_as(&self, name: &str) -> Result<Vec<User>, StoreError> {
        let mut filters = [(); 3].map(|()| UserFilter::default());
        filters[0].email = Email::parse(name).ok();
        filters[1].phone_number = Phone::parse(name, self.region).ok();
        filters[2].username = Username::parse(name).ok().map(|name| name.to_string());
        let mut found: Vec<User> = Vec::new();
        for filter in filters.into_iter().filter(|filter| *filter != UserFilter::default()) {
            let query = UserQuery { filter, order: UserOrder::Sub, after: None, limit: 1 };
            for user in self.directory.list(&query).await? {
                if found.iter().all(|known| known.profile.sub != user.profile.sub) {
                    found.push(user);
                }
            }
        }
        Ok(found)
    }

    /// The same for every spelling that [`Self::known_as`] takes for one name.
    pub(crate) fn standard_form(&self, name: &str) -> String {
        let lookalike = Username::parse(name).ok().and_then(|name| name.lookalike(self.region));
        lookalike.map_or_else(|| name.to_owned(), |key| key.value().to_owned())
    }

    /// Whether the username is, or would be taken for, another user's email or phone.
    pub(crate) async fn username_misleads(&self, profile: &Profile) -> Result<bool, StoreError> {
        let Some((name, key)) =
            profile.username.as_ref().and_then(|name| Some((name, name.lookalike(self.region)?)))
        else {
            return Ok(false);
        };
        let users = self.known_as(name.as_str()).await?;
        Ok(users
            .iter()
            .any(|user| user.profile.sub != profile.sub && user.unique_keys().contains(&key)))
    }

    pub async fn list(
        &self,
        filter: UserFilter,
        order: UserOrder,
        cursor: Option<&str>,
        limit: usize,
    ) -> Result<Page<User>, UserError> {
        check_limit(limit)?;
        for (field, text) in [
            ("group", &filter.group),
            ("department", &filter.department),
            ("username", &filter.username),
        ] {
            if text.as_ref().is_some_and(|text| text.contains('\0')) {
                return Err(Invalid::new(field, "holds a NUL character").into());
            }
        }
        let after = cursor.map(|cursor| read_cursor(cursor).ok_or_else(bad_cursor)).transpose()?;
        let users =
            self.directory.list(&UserQuery { filter, order, after, limit: limit + 1 }).await?;
        Ok(Page::cut(users, limit, write_cursor))
    }
}

fn write_cursor(user: &User) -> String {
    let sort = user.profile.sort.map(|sort| sort.to_string()).unwrap_or_default();
    BASE64_URL_SAFE_NO_PAD.encode(format!("{sort}:{}", user.profile.sub))
}

fn read_cursor(cursor: &str) -> Option<UserPosition> {
    let text = String::from_utf8(BASE64_URL_SAFE_NO_PAD.decode(cursor).ok()?).ok()?;
    let (sort, sub) = text.split_once(':').filter(|_| !text.contains('\0'))?;
    let sort = if sort.is_empty() { None } else { Some(sort.parse().ok()?) };
    Some(UserPosition { sub: Sub::from_stored(sub.to_owned()), sort })
}
