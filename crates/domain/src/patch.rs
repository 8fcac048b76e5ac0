use std::collections::HashSet;

use crate::{
    Email, Group, InternalUserType, Invalid, Phone, Profile, Provider, Status, Timestamp, UserType,
    Username,
};

/// What a patch does to one optional field.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub enum Edit<T> {
    #[default]
    Keep,
    Clear,
    Set(T),
}

impl<T> Edit<T> {
    pub fn value(&self) -> Option<&T> {
        match self {
            Self::Set(value) => Some(value),
            Self::Keep | Self::Clear => None,
        }
    }

    pub fn try_map<U, E>(self, convert: impl FnOnce(T) -> Result<U, E>) -> Result<Edit<U>, E> {
        Ok(match self {
            Self::Keep => Edit::Keep,
            Self::Clear => Edit::Clear,
            Self::Set(value) => Edit::Set(convert(value)?),
        })
    }

    fn apply(self, field: &mut Option<T>) {
        match self {
            Self::Keep => {}
            Self::Clear => *field = None,
            Self::Set(value) => *field = Some(value),
        }
    }
}

impl Edit<String> {
    /// An absent text keeps the field and an empty one clears it.
    pub fn from_text(text: Option<String>) -> Self {
        match text {
            None => Self::Keep,
            Some(text) if text.is_empty() => Self::Clear,
            Some(text) => Self::Set(text),
        }
    }
}

/// `None` keeps the field.
impl<T> From<Option<T>> for Edit<T> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Keep, Self::Set)
    }
}

/// Changes to some fields of a profile. The default changes nothing.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ProfilePatch {
    pub user_id: Option<String>,
    pub name: Edit<String>,
    pub picture: Edit<String>,
    pub username: Edit<Username>,
    pub email: Edit<Email>,
    /// Left out, a new address is unverified.
    pub email_verified: Option<bool>,
    pub phone_number: Edit<Phone>,
    /// Replaces the list.
    pub providers: Option<Vec<Provider>>,
    pub status: Option<Status>,
    pub gender: Edit<String>,
    /// Replaces the list.
    pub groups: Option<Vec<Group>>,
    /// Merged key by key; `None` removes a key.
    pub meta: Vec<(String, Option<String>)>,
    pub created_at: Edit<Timestamp>,
    pub updated_at: Edit<Timestamp>,
    pub password_updated_at: Edit<Timestamp>,
    pub has_password: Option<bool>,
    pub internal_user_type: Edit<InternalUserType>,
    pub user_type: Edit<UserType>,
    pub user_source: Edit<i32>,
    pub user_desc: Edit<String>,
    pub open_id: Edit<String>,
    pub corp_id: Edit<String>,
    pub parent_user_id: Edit<String>,
    pub main_dep: Edit<String>,
    pub sort: Edit<i32>,
    pub last_login: Edit<Timestamp>,
    /// Gives or takes the support role. It is the user's and not the profile's, so [`Self::apply`] passes over it.
    pub support: Option<bool>,
}

impl ProfilePatch {
    /// Applies the changes and validates the result. After an error, discard `profile`.
    pub fn apply(self, profile: &mut Profile) -> Result<(), Invalid> {
        macro_rules! edit {
            ($($field:ident),+) => { $(self.$field.apply(&mut profile.$field);)+ };
        }
        macro_rules! replace {
            ($($field:ident),+) => { $(if let Some(value) = self.$field { profile.$field = value; })+ };
        }
        let sets_gender = self.gender.value().is_some();
        let old_email = profile.email.as_ref().map(Email::folded);
        edit!(name, picture, username, email, phone_number, gender, user_desc, sort, last_login);
        edit!(created_at, updated_at, password_updated_at, internal_user_type, user_type);
        edit!(user_source, open_id, corp_id, parent_user_id, main_dep);
        if profile.email.as_ref().map(Email::folded) != old_email {
            profile.email_verified = false;
        }
        if sets_gender {
            profile.gender = profile.gender.take().map(standard_gender);
        }
        replace!(user_id, email_verified, providers, status, groups, has_password);
        if profile.groups.len() > 1 {
            let mut seen = HashSet::new();
            profile.groups.retain(|group| seen.insert(group.id.clone()));
        }
        profile.meta.merge(self.meta);
        profile.validate()
    }
}

/// CloudBase's spelling of the two that it names. Any other is kept as written.
fn standard_gender(gender: String) -> String {
    match gender.trim().to_lowercase().as_str() {
        "male" | "m" | "男" | "男性" => "MALE".into(),
        "female" | "f" | "女" | "女性" => "FEMALE".into(),
        _ => gender,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Sub;

    #[test]
    fn only_the_given_fields_change() {
        let mut profile = Profile::new(Sub::generate());
        profile.status = Status::Blocked;
        profile.name = Some("old".into());
        profile.gender = Some("MALE".into());
        profile.meta = [("a".into(), "1".into()), ("b".into(), "2".into())].into();
        let patch = ProfilePatch {
            gender: Edit::Clear,
            groups: Some(["x", "y", "x"].map(Group::new).into()),
            meta: vec![("a".into(), None), ("c".into(), Some("3".into()))],
            ..Default::default()
        };
        patch.apply(&mut profile).unwrap();
        assert_eq!(profile.status, Status::Blocked);
        assert_eq!((profile.name.as_deref(), profile.gender), (Some("old"), None));
        assert_eq!(profile.groups, ["x", "y"].map(Group::new));
        assert_eq!(profile.meta.iter().map(|(key, _)| key).collect::<Vec<_>>(), ["b", "c"]);
    }

    #[test]
    fn a_new_email_is_unverified() {
        for (new, still_verified) in [("A@example", true), ("b@example", false)] {
            let mut profile = Profile::new(Sub::generate());
            profile.email = Email::parse("a@example").ok();
            profile.email_verified = true;
            let email = Email::parse(new).ok().into();
            ProfilePatch { email, ..Default::default() }.apply(&mut profile).unwrap();
            assert_eq!(profile.email_verified, still_verified);
        }
    }
}
