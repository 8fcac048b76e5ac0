//! Users as rows, and back.

use std::{collections::BTreeMap, error::Error};

use diesel::prelude::*;
use serde::{Deserialize, de::DeserializeOwned};
use serde_json::Value;
use userme_domain::{
    Authentication, Email, Group, Meta, PasswordHash, Phone, Profile, Provider, Session, Status,
    Sub, User, Username,
};

use crate::sql::{
    engine::{
        connection::{Conn, on_engine},
        dialect::{FactorsColumn, GroupList, ProviderList, SessionList},
        types::{Json, Time},
    },
    schema::{user_groups, user_providers, users},
};

type Decoded<T> = Result<T, Box<dyn Error + Send + Sync>>;

#[derive(Queryable, Selectable, Insertable, PartialEq)]
#[diesel(table_name = users, treat_none_as_default_value = false)]
pub(crate) struct UserRow {
    sub: String,
    user_id: Option<String>,
    name: Option<String>,
    picture: Option<String>,
    username: Option<String>,
    email: Option<String>,
    email_verified: bool,
    phone_number: Option<String>,
    status: String,
    gender: Option<String>,
    meta: Json,
    created_at: Option<Time>,
    updated_at: Option<Time>,
    password_updated_at: Option<Time>,
    has_password: bool,
    internal_user_type: Option<String>,
    user_type: Option<String>,
    user_source: Option<i32>,
    user_desc: Option<String>,
    open_id: Option<String>,
    corp_id: Option<String>,
    parent_user_id: Option<String>,
    main_dep: Option<String>,
    sort: Option<i32>,
    last_login: Option<Time>,
    signed_out_at: Option<Time>,
    email_folded: Option<String>,
    password_hash: Option<String>,
    blocked_by: Option<String>,
    imported_hash: Option<String>,
    username_folded: Option<String>,
    ownership: Option<String>,
}

impl From<&User> for UserRow {
    fn from(user: &User) -> Self {
        let profile = &user.profile;
        Self {
            sub: profile.sub.to_string(),
            user_id: (profile.user_id != profile.sub.as_str()).then(|| profile.user_id.clone()),
            name: profile.name.clone(),
            picture: profile.picture.clone(),
            username: profile.username.as_ref().map(Username::to_string),
            email: profile.email.as_ref().map(Email::to_string),
            email_verified: profile.email_verified,
            phone_number: profile.phone_number.as_ref().map(Phone::to_string),
            status: profile.status.to_string(),
            gender: profile.gender.clone(),
            meta: write_meta(&profile.meta),
            created_at: profile.created_at.map(Time),
            updated_at: profile.updated_at.map(Time),
            password_updated_at: profile.password_updated_at.map(Time),
            has_password: profile.has_password,
            internal_user_type: profile.internal_user_type.map(|kind| kind.to_string()),
            user_type: profile.user_type.map(|kind| kind.to_string()),
            user_source: profile.user_source,
            user_desc: profile.user_desc.clone(),
            open_id: profile.open_id.clone(),
            corp_id: profile.corp_id.clone(),
            parent_user_id: profile.parent_user_id.clone(),
            main_dep: profile.main_dep.clone(),
            sort: profile.sort,
            last_login: profile.last_login.map(Time),
            signed_out_at: user.signed_out_at.map(Time),
            email_folded: profile
                .email
                .as_ref()
                .filter(|email| !email.as_str().is_ascii())
                .map(Email::folded),
            password_hash: user.password_hash.as_ref().map(|hash| hash.reveal().to_owned()),
            username_folded: profile.username.as_ref().and_then(folded_beyond_sql),
            blocked_by: user.blocked_by.clone().filter(|_| profile.status == Status::Blocked),
            imported_hash: user.imported_hash.clone(),
            ownership: Some(&user.ownership)
                .filter(|known| !known.is_empty())
                .and_then(|known| serde_json::to_string(known).ok()),
        }
    }
}

/// The folded form, unless SQL's `lower`, which knows only ASCII, gives it too.
pub(crate) fn folded_beyond_sql(name: &Username) -> Option<String> {
    let text = name.as_str();
    (!text.is_ascii()).then(|| name.folded()).filter(|folded| *folded != text.to_ascii_lowercase())
}

impl UserRow {
    /// Writes only the columns that differ from `old`. That is quicker, and leaves the others as plain SQL wrote them.
    pub(crate) fn update(&self, old: &Self, conn: &mut Conn) -> QueryResult<()> {
        macro_rules! changed {
            ($($column:ident)+) => { ($((self.$column != old.$column).then(|| users::$column.eq(&self.$column)),)+) };
        }
        if self == old {
            return Ok(());
        }
        let columns = changed!(
            user_id name picture username email email_verified phone_number status gender meta created_at updated_at
            password_updated_at has_password internal_user_type user_type user_source user_desc open_id corp_id
            parent_user_id main_dep sort last_login signed_out_at email_folded password_hash blocked_by
            imported_hash username_folded ownership
        );
        on_engine!(conn, c => diesel::update(users::table.find(&self.sub)).set(columns).execute(c))
            .map(drop)
    }
}

/// A user's row with their lists.
#[derive(Queryable, Selectable)]
#[diesel(table_name = users)]
pub(crate) struct WholeUser {
    #[diesel(embed)]
    row: UserRow,
    #[diesel(select_expression = ProviderList, select_expression_type = ProviderList)]
    providers: Option<String>,
    #[diesel(select_expression = GroupList, select_expression_type = GroupList)]
    groups: Option<String>,
    #[diesel(select_expression = SessionList, select_expression_type = SessionList)]
    sessions: Option<String>,
    #[diesel(select_expression = FactorsColumn, select_expression_type = FactorsColumn)]
    factors: Option<String>,
}

pub(crate) fn into_users(rows: Vec<WholeUser>) -> QueryResult<Vec<User>> {
    rows.into_iter()
        .map(WholeUser::decode)
        .collect::<Decoded<_>>()
        .map_err(diesel::result::Error::DeserializationError)
}

impl WholeUser {
    fn decode(self) -> Decoded<User> {
        let row = self.row;
        // Plain SQL may store an empty text, which is no value.
        let text = |text: Option<String>| text.filter(|text| !text.is_empty());
        let time = |time: Option<Time>| time.map(|time| time.0);
        let mut profile = Profile::new(Sub::from_stored(row.sub));
        if let Some(user_id) = text(row.user_id) {
            profile.user_id = user_id;
        }
        profile.name = text(row.name);
        profile.picture = text(row.picture);
        profile.username = text(row.username).map(Username::from_stored);
        profile.email = text(row.email).map(Email::from_stored);
        profile.email_verified = row.email_verified;
        profile.phone_number = text(row.phone_number).map(Phone::from_stored);
        profile.providers = read_providers(self.providers)?;
        profile.status = row.status.parse()?;
        profile.gender = text(row.gender);
        profile.groups = read_groups(self.groups)?;
        profile.meta = read_meta(serde_json::from_str(&row.meta.0)?);
        profile.created_at = time(row.created_at);
        profile.updated_at = time(row.updated_at);
        profile.password_updated_at = time(row.password_updated_at);
        profile.has_password = row.has_password;
        profile.internal_user_type = row.internal_user_type.map(|kind| kind.parse()).transpose()?;
        profile.user_type = row.user_type.map(|kind| kind.parse()).transpose()?;
        profile.user_source = row.user_source;
        profile.user_desc = text(row.user_desc);
        profile.open_id = text(row.open_id);
        profile.corp_id = text(row.corp_id);
        profile.parent_user_id = text(row.parent_user_id);
        profile.main_dep = text(row.main_dep);
        profile.sort = row.sort;
        profile.last_login = time(row.last_login);
        let mut user = User::new(profile);
        user.signed_out_at = time(row.signed_out_at);
        user.password_hash = text(row.password_hash).map(PasswordHash::from_stored);
        user.profile.has_password |= user.password_hash.is_some();
        user.blocked_by = text(row.blocked_by).filter(|_| user.profile.status == Status::Blocked);
        user.imported_hash = text(row.imported_hash);
        if let Some(json) = text(row.ownership) {
            user.ownership = serde_json::from_str(&json)?;
        }
        if let Some(json) = text(self.factors) {
            // serde's message could quote a secret.
            user.factors = serde_json::from_str(&json).map_err(|_| "users.factors is damaged")?;
        }
        read_sessions(self.sessions, &mut user)?;
        Ok(user)
    }
}

fn read_list<T: DeserializeOwned>(json: Option<String>) -> Decoded<Vec<T>> {
    Ok(json.map(|json| serde_json::from_str(&json)).transpose()?.unwrap_or_default())
}

fn read_providers(json: Option<String>) -> Decoded<Vec<Provider>> {
    type Listed = (i64, String, Option<String>, String, String, String, BTreeMap<String, Value>);
    let mut listed: Vec<Listed> = read_list(json)?;
    listed.sort_by(|a, b| (a.0, &a.1, &a.2).cmp(&(b.0, &b.1, &b.2)));
    Ok(fitted(listed.into_iter().map(|(_, id, user, name, picture, url, meta)| Provider {
        id,
        provider_user_id: user.unwrap_or_default(),
        name,
        picture,
        url,
        meta: read_meta(meta),
    })))
}

fn read_groups(json: Option<String>) -> Decoded<Vec<Group>> {
    let mut listed: Vec<(i64, String)> = read_list(json)?;
    listed.sort();
    Ok(fitted(listed.into_iter().map(|(_, id)| Group { id })))
}

/// One entry of [`SessionList`]. The fields are in its order, which is also the order to sort by.
#[derive(Deserialize, PartialEq, Eq, PartialOrd, Ord)]
struct ListedSession {
    first_seen: Time,
    id: String,
    client_id: String,
    device_id: String,
    counts_from: Time,
    expires_at: Time,
    auth_method: Option<String>,
    auth_time: Option<Time>,
    second_factor: Option<String>,
}

fn read_sessions(json: Option<String>, user: &mut User) -> Decoded<()> {
    let mut listed: Vec<ListedSession> = read_list(json)?;
    listed.sort();
    user.session_expiries = listed.iter().map(|row| (row.id.clone(), row.expires_at.0)).collect();
    let authentication = |row: &mut ListedSession| {
        let mut authentication = Authentication::new(row.auth_method.take()?, row.auth_time?.0);
        authentication.second_factor = row.second_factor.take();
        Some((row.id.clone(), authentication))
    };
    user.authentications = listed.iter_mut().filter_map(authentication).collect();
    user.authentications.shrink_to_fit();
    user.sessions = fitted(listed.into_iter().map(|row| Session {
        id: row.id,
        client_id: row.client_id,
        device_id: row.device_id,
        counts_from: row.counts_from.0,
    }));
    Ok(())
}

/// With no room to spare, since it may be cached. `collect` would keep the larger list that it came from.
fn fitted<T>(items: impl ExactSizeIterator<Item = T>) -> Vec<T> {
    let mut list = Vec::with_capacity(items.len());
    list.extend(items);
    list
}

/// Plain SQL may store values that are not text.
fn read_meta(values: BTreeMap<String, Value>) -> Meta {
    let entry = |(key, value)| match value {
        Value::Null => None,
        Value::String(text) => Some((key, text)),
        other => Some((key, other.to_string())),
    };
    values.into_iter().filter_map(entry).collect()
}

fn write_meta(meta: &Meta) -> Json {
    Json(Value::from_iter(meta.iter().map(|(key, value)| (key, value.as_str()))).to_string())
}

#[derive(Insertable)]
#[diesel(table_name = user_providers, treat_none_as_default_value = false)]
pub(crate) struct ProviderRow<'a> {
    sub: &'a str,
    position: i32,
    provider_id: &'a str,
    provider_user_id: Option<&'a str>,
    name: &'a str,
    picture: &'a str,
    url: &'a str,
    meta: Json,
}

pub(crate) fn provider_rows(user: &User) -> impl Iterator<Item = ProviderRow<'_>> {
    user.profile.providers.iter().zip(0..).map(|(provider, position)| ProviderRow {
        sub: user.profile.sub.as_str(),
        position,
        provider_id: &provider.id,
        provider_user_id: Some(provider.provider_user_id.as_str()).filter(|id| !id.is_empty()),
        name: &provider.name,
        picture: &provider.picture,
        url: &provider.url,
        meta: write_meta(&provider.meta),
    })
}

#[derive(Insertable)]
#[diesel(table_name = user_groups, treat_none_as_default_value = false)]
pub(crate) struct GroupRow<'a> {
    sub: &'a str,
    group_id: &'a str,
    position: i32,
}

pub(crate) fn group_rows(user: &User) -> impl Iterator<Item = GroupRow<'_>> {
    let sub = user.profile.sub.as_str();
    user.profile.groups.iter().zip(0..).map(move |(group, position)| GroupRow {
        sub,
        group_id: &group.id,
        position,
    })
}
