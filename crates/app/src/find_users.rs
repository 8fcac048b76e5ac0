use std::sync::Arc;

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use userme_domain::{
    Address, Email, Invalid, Phone, Profile, Provider, Region, Sub, Timestamp, User, UserKey,
    Username, as_typed, excerpt,
};
use userme_ports::{
    FormerHolders, StoreError, UserDirectory, UserFilter, UserOrder, UserPosition, UserQuery,
    UserRepository,
};

use crate::{
    Page, UserError,
    known_sources::account_of,
    page::{bad_cursor, check_limit},
};

const MAX_NAMESAKES: usize = 50;

/// Reads the directory.
#[derive(Clone)]
pub struct FindUsers {
    users: Arc<dyn UserRepository>,
    directory: Arc<dyn UserDirectory>,
    former_holders: Option<Arc<dyn FormerHolders>>,
    region: Region,
}

impl FindUsers {
    pub fn new(
        users: Arc<dyn UserRepository>,
        directory: Arc<dyn UserDirectory>,
        region: Region,
    ) -> Self {
        Self { users, directory, former_holders: None, region }
    }

    /// Lets it tell who once had a link, so that no one escapes a block by it.
    pub fn with_former_holders(self, former_holders: Arc<dyn FormerHolders>) -> Self {
        Self { former_holders: Some(former_holders), ..self }
    }

    pub(crate) fn former_holders(&self) -> Option<Arc<dyn FormerHolders>> {
        self.former_holders.clone()
    }

    /// The users who once had one of these links.
    pub(crate) async fn former_holders_of(
        &self,
        links: &[Provider],
    ) -> Result<Vec<User>, StoreError> {
        let Some(former) = &self.former_holders else { return Ok(Vec::new()) };
        let mut users = Vec::new();
        for (_, sub) in
            former.former_holders(links.iter().map(Provider::unique_key).collect()).await?
        {
            if let Some(sub) = sub {
                users.extend(self.by_key(&UserKey::Sub(sub)).await?);
            }
        }
        Ok(users)
    }

    /// The user whose account a code to this address opens.
    pub(crate) async fn opened_by(&self, address: &Address) -> Result<Option<User>, StoreError> {
        Ok(self.holder_of(address).await?.filter(|user| user.is_opened_by(address.channel())))
    }

    pub(crate) fn region(&self) -> Region {
        self.region
    }

    pub async fn get(&self, sub: &Sub) -> Result<User, UserError> {
        let user = self.by_key(&UserKey::Sub(sub.clone())).await?;
        user.ok_or_else(|| UserError::NotFound(excerpt(sub.as_str())))
    }

    /// The user with this id, or with this identity at a provider.
    pub async fn by_key(&self, key: &UserKey) -> Result<Option<User>, StoreError> {
        Ok(self.users.find(key).await?.map(Arc::unwrap_or_clone))
    }

    pub(crate) async fn deleted_at(&self, key: &UserKey) -> Result<Option<Timestamp>, StoreError> {
        self.users.deleted_at(key).await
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
    async fn known_as(&self, name: &str) -> Result<Vec<User>, StoreError> {
        let mut filters = [(); 3].map(|()| UserFilter::default());
        filters[0].email = Email::parse(name).ok();
        filters[1].phone_number = Phone::parse(name, self.region).ok();
        filters[2].username = Username::parse(name).ok().map(|name| name.to_string());
        let mut found: Vec<User> = Vec::new();
        for filter in filters.into_iter().filter(|filter| *filter != UserFilter::default()) {
            if let Some(user) = self.one(filter, name).await?
                && found.iter().all(|known| known.profile.sub != user.profile.sub)
            {
                found.push(user);
            }
        }
        if let Ok(name) = Username::parse(name)
            && !name.as_str().is_ascii()
            && found.is_empty()
        {
            found = self.namesakes(&name, Username::composed).await?;
        }
        Ok(found)
    }

    pub(crate) async fn holder_of(&self, address: &Address) -> Result<Option<User>, StoreError> {
        let mut filter = UserFilter::default();
        match address.clone() {
            Address::Email(email) => filter.email = Some(email),
            Address::Phone(phone) => filter.phone_number = Some(phone),
        }
        self.one(filter, &address.to_string()).await
    }

    /// `None` unless exactly one user has it.
    pub(crate) async fn with_open_id(&self, id: &str) -> Result<Option<User>, StoreError> {
        let mut filter = UserFilter::default();
        filter.open_id = Some(id.to_owned());
        let query = UserQuery { filter, order: UserOrder::Sub, after: None, limit: 2 };
        let mut users = self.directory.list(&query).await?;
        users.retain(|user| user.profile.open_id.as_deref() == Some(id));
        Ok(users.pop().filter(|_| users.is_empty()))
    }

    /// Two stored emails may be equal in NFC. Of those, this finds the one that is spelled as `typed`.
    async fn one(&self, filter: UserFilter, typed: &str) -> Result<Option<User>, StoreError> {
        let query = UserQuery { filter, order: UserOrder::Sub, after: None, limit: 2 };
        let is_as_typed = |email: &Email| email.as_str().to_lowercase() == typed.to_lowercase();
        let users = self.directory.list(&query).await?.into_iter();
        Ok(users.min_by_key(|user| !user.profile.email.as_ref().is_some_and(is_as_typed)))
    }

    /// Refuses a username that looks like an address which is not the user's own. It does not ask
    /// whether someone holds that address, so that the answer does not tell.
    pub(crate) fn refuse_foreign_address(
        &self,
        name: &Username,
        user: &User,
    ) -> Result<(), Invalid> {
        match name.lookalike(self.region).is_none_or(|key| user.unique_keys().contains(&key)) {
            true => Ok(()),
            false => Err(Invalid::new("username", "cannot be an email or phone that is not yours")),
        }
    }

    /// The users whom `name` may mean: one user's username can be another's email or phone.
    ///
    /// A username may be in any letter case if only one fits.
    pub(crate) async fn signing_in_as(&self, name: &str) -> Result<Vec<User>, StoreError> {
        let mut users = self.spelled_like(name).await?;
        let meant = as_typed(name);
        if users.is_empty() && meant != name {
            users = self.spelled_like(&meant).await?;
        }
        Ok(users)
    }

    async fn spelled_like(&self, name: &str) -> Result<Vec<User>, StoreError> {
        let users = self.known_as(name).await?;
        match Username::parse(name) {
            // An email is read in any letter case, so the username that repeats one is too.
            Ok(name) if users.iter().all(|user| user.profile.username.as_ref() != Some(&name)) => {
                let mut namesakes = self.namesakes(&name, Username::folded).await?;
                let only =
                    namesakes.pop().filter(|user| namesakes.is_empty() && !users.contains(user));
                Ok(users.into_iter().chain(only).collect())
            }
            _ => Ok(users),
        }
    }

    /// The users whose username is `name`, when both are put in `form`.
    pub(crate) async fn namesakes(
        &self,
        name: &Username,
        form: fn(&Username) -> String,
    ) -> Result<Vec<User>, StoreError> {
        let mut filter = UserFilter::default();
        filter.username_in_any_case = Some(name.clone());
        let query = UserQuery { filter, order: UserOrder::Sub, after: None, limit: MAX_NAMESAKES };
        let mut users = self.directory.list(&query).await?;
        // A directory that does not know this filter passes over it.
        users.retain(|user| user.profile.username.as_ref().map(form) == Some(form(name)));
        Ok(users)
    }

    /// Whether the username would be taken for another user's name. One that a user chose for
    /// themselves must differ from every other in more than letter case.
    pub(crate) async fn username_is_taken(
        &self,
        profile: &Profile,
        self_chosen: bool,
    ) -> Result<bool, StoreError> {
        let Some(name) = &profile.username else { return Ok(false) };
        let namesakes = match self_chosen {
            true => self.namesakes(name, Username::folded).await?,
            false if name.as_str().is_ascii() => Vec::new(),
            false => self.namesakes(name, Username::composed).await?,
        };
        Ok(namesakes.iter().any(|user| user.profile.sub != profile.sub)
            || self.username_misleads(profile).await?)
    }

    /// What a guess is counted under. With no user, it is the same for every spelling that
    /// [`Self::signing_in_as`] takes for one name.
    pub(crate) fn account_name(&self, name: &str, user: Option<&User>) -> String {
        if let Some(user) = user {
            return account_of(user);
        }
        let name = Username::from_stored(as_typed(name));
        let key = name.lookalike(self.region);
        format!("\0{}", key.map_or_else(|| name.folded(), |key| key.value().to_owned()))
    }

    /// Whether the username is, or would be taken for, another user's email or phone.
    async fn username_misleads(&self, profile: &Profile) -> Result<bool, StoreError> {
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
