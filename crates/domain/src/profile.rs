use std::collections::HashSet;

use crate::{
    Email, InternalUserType, Invalid, Meta, Phone, Status, Sub, Timestamp, UserKey, UserType,
    Username, excerpt,
    text::{check_id, check_text},
};

/// The provider link that a custom ticket finds its user by.
pub const TICKET_PROVIDER: &str = "custom";

/// The `user_source` of a user whom an operator made.
pub const CREATED_BY_OPERATOR: i32 = 1;
/// The `user_source` of a member of a WeCom organisation.
pub(crate) const FROM_WECOM: i32 = 2;
/// The `user_source` of a user who made their own account.
pub const SELF_REGISTERED: i32 = 3;

const MAX_SHORT_TEXT: usize = 512;
const MAX_LONG_TEXT: usize = 4096;
const MAX_GROUPS: usize = 1000;
const MAX_PROVIDERS: usize = 50;
const MAX_META_KEYS: usize = 200;
const MAX_META_BYTES: usize = 32 * 1024;

/// What `GET /auth/v1/user/me` tells about a user.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Profile {
    pub sub: Sub,
    pub user_id: String,
    pub name: Option<String>,
    pub picture: Option<String>,
    pub username: Option<Username>,
    pub email: Option<Email>,
    pub email_verified: bool,
    pub phone_number: Option<Phone>,
    pub providers: Vec<Provider>,
    pub status: Status,
    pub gender: Option<String>,
    pub groups: Vec<Group>,
    pub meta: Meta,
    pub created_at: Option<Timestamp>,
    pub updated_at: Option<Timestamp>,
    pub password_updated_at: Option<Timestamp>,
    /// The user has a password somewhere, perhaps only at the system they came from.
    pub has_password: bool,
    pub internal_user_type: Option<InternalUserType>,
    pub user_type: Option<UserType>,
    pub user_source: Option<i32>,
    pub user_desc: Option<String>,
    pub open_id: Option<String>,
    pub corp_id: Option<String>,
    pub parent_user_id: Option<String>,
    pub main_dep: Option<String>,
    pub sort: Option<i32>,
    pub last_login: Option<Timestamp>,
}

/// A way to sign in that is linked to a user. Its texts are empty when unknown.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Provider {
    pub id: String,
    pub provider_user_id: String,
    pub name: String,
    pub picture: String,
    pub url: String,
    pub meta: Meta,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Group {
    pub id: String,
}

impl Group {
    pub fn new(id: impl Into<String>) -> Self {
        Self { id: id.into() }
    }

    pub fn parse(id: &str) -> Result<Self, Invalid> {
        check_id("groups", id).map(|()| Self::new(id))
    }
}

impl Provider {
    pub fn new(id: impl Into<String>, provider_user_id: impl Into<String>) -> Self {
        Self { id: id.into(), provider_user_id: provider_user_id.into(), ..Self::default() }
    }

    /// What finds the user who has this link.
    pub fn key(&self) -> UserKey {
        UserKey::Provider { id: self.id.clone(), provider_user_id: self.provider_user_id.clone() }
    }

    pub fn validate(&self) -> Result<(), Invalid> {
        check_id("providers.id", &self.id)?;
        if !self.provider_user_id.is_empty() {
            check_id("providers.provider_user_id", &self.provider_user_id)?;
        }
        check_text("providers.name", &self.name, MAX_SHORT_TEXT)?;
        check_text("providers.picture", &self.picture, MAX_LONG_TEXT)?;
        check_text("providers.url", &self.url, MAX_LONG_TEXT)?;
        check_meta("providers.meta", &self.meta)
    }
}

impl Profile {
    /// An active user of whom nothing else is known.
    pub fn new(sub: Sub) -> Self {
        Self {
            user_id: sub.as_str().to_owned(),
            sub,
            name: None,
            picture: None,
            username: None,
            email: None,
            email_verified: false,
            phone_number: None,
            providers: Vec::new(),
            status: Status::Active,
            gender: None,
            groups: Vec::new(),
            meta: Meta::default(),
            created_at: None,
            updated_at: None,
            password_updated_at: None,
            has_password: false,
            internal_user_type: None,
            user_type: None,
            user_source: None,
            user_desc: None,
            open_id: None,
            corp_id: None,
            parent_user_id: None,
            main_dep: None,
            sort: None,
            last_login: None,
        }
    }

    pub fn is_in_group(&self, id: &str) -> bool {
        self.groups.iter().any(|group| group.id == id)
    }

    pub fn is_active_administrator(&self) -> bool {
        self.status == Status::Active
            && self.internal_user_type == Some(InternalUserType::Administrator)
    }

    /// A digest that changes whenever any field does, however the change was made.
    pub fn version(&self) -> String {
        let mut digest = crate::hex_digest(&[&format!("{self:?}")]);
        digest.truncate(32);
        digest
    }

    /// Checks the fields that have no validated type of their own.
    pub fn validate(&self) -> Result<(), Invalid> {
        check_id("user_id", &self.user_id)?;
        for (field, value, max) in [
            ("name", &self.name, MAX_SHORT_TEXT),
            ("picture", &self.picture, MAX_LONG_TEXT),
            ("gender", &self.gender, MAX_SHORT_TEXT),
            ("user_desc", &self.user_desc, MAX_LONG_TEXT),
            ("open_id", &self.open_id, MAX_SHORT_TEXT),
            ("corp_id", &self.corp_id, MAX_SHORT_TEXT),
            ("parent_user_id", &self.parent_user_id, MAX_SHORT_TEXT),
            ("main_dep", &self.main_dep, MAX_SHORT_TEXT),
        ] {
            check_text(field, value.as_deref().unwrap_or_default(), max)?;
        }
        check_meta("meta", &self.meta)?;
        check_count("groups", self.groups.len(), MAX_GROUPS)?;
        self.groups.iter().try_for_each(|group| check_id("groups", &group.id))?;
        self.validate_providers()
    }

    fn validate_providers(&self) -> Result<(), Invalid> {
        check_count("providers", self.providers.len(), MAX_PROVIDERS)?;
        let mut seen = HashSet::new();
        for provider in &self.providers {
            provider.validate()?;
            if !seen.insert((&provider.id, &provider.provider_user_id)) {
                let reason = format!("lists the same \"{}\" identity twice", excerpt(&provider.id));
                return Err(Invalid::new("providers", reason));
            }
        }
        Ok(())
    }
}

fn check_count(field: &str, count: usize, max: usize) -> Result<(), Invalid> {
    if count > max {
        return Err(Invalid::new(field, format!("has more than {max} entries")));
    }
    Ok(())
}

fn check_meta(field: &str, meta: &Meta) -> Result<(), Invalid> {
    check_count(field, meta.len(), MAX_META_KEYS)?;
    let mut bytes = 0;
    for (key, value) in meta.iter() {
        check_text(field, key, MAX_SHORT_TEXT)?;
        check_text(field, value, MAX_META_BYTES)?;
        bytes += key.len() + value.len();
    }
    if bytes > MAX_META_BYTES {
        return Err(Invalid::new(field, format!("is larger than {MAX_META_BYTES} bytes")));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fault(change: impl FnOnce(&mut Profile)) -> String {
        let mut profile = Profile::new(Sub::generate());
        change(&mut profile);
        profile.validate().unwrap_err().to_string()
    }

    #[test]
    fn a_broken_limit_names_its_field() {
        assert_eq!(fault(|p| p.name = Some("a\0".into())), "name: holds a NUL character");
        assert_eq!(fault(|p| p.groups = vec![Group::new("")]), "groups: is empty");
        assert_eq!(
            fault(|p| p.meta = (0..201).map(|n| (n.to_string(), String::new())).collect()),
            "meta: has more than 200 entries"
        );
        assert_eq!(
            fault(|p| p.providers = vec![Provider::new("email", "a"); 2]),
            "providers: lists the same \"email\" identity twice"
        );
    }
}
