use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer};
use userme_domain::{
    Edit, Email, Group, Invalid, Phone, ProfilePatch, Provider, Region, Sub, Username, parse_time,
};
use utoipa::ToSchema;

/// Fields of a profile. One that is left out stays as it is; `null` or `""` clears it.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"username": "lisi", "name": "李四", "groups": [{"id": "staff"}]}))]
pub(crate) struct UserInput {
    /// Made up for a new user without one. It cannot be changed.
    sub: Option<String>,
    user_id: Option<String>,
    #[serde(default, deserialize_with = "edit")]
    #[schema(value_type = Option<String>)]
    name: Edit<String>,
    #[serde(default, deserialize_with = "edit")]
    #[schema(value_type = Option<String>)]
    picture: Edit<String>,
    #[serde(default, deserialize_with = "edit")]
    #[schema(value_type = Option<String>)]
    username: Edit<String>,
    #[serde(default, deserialize_with = "edit")]
    #[schema(value_type = Option<String>)]
    email: Edit<String>,
    #[serde(default, deserialize_with = "edit")]
    #[schema(value_type = Option<String>)]
    phone_number: Edit<String>,
    #[serde(default, deserialize_with = "edit")]
    #[schema(value_type = Option<String>)]
    gender: Edit<String>,
    #[serde(default, deserialize_with = "edit")]
    #[schema(value_type = Option<String>)]
    user_desc: Edit<String>,
    #[serde(default, deserialize_with = "edit")]
    #[schema(value_type = Option<String>)]
    open_id: Edit<String>,
    #[serde(default, deserialize_with = "edit")]
    #[schema(value_type = Option<String>)]
    corp_id: Edit<String>,
    #[serde(default, deserialize_with = "edit")]
    #[schema(value_type = Option<String>)]
    parent_user_id: Edit<String>,
    #[serde(default, deserialize_with = "edit")]
    #[schema(value_type = Option<String>)]
    main_dep: Edit<String>,
    email_verified: Option<bool>,
    has_password: Option<bool>,
    /// Gives or takes the support role, which no profile shows.
    support: Option<bool>,
    /// Taken only as `SET`, so that a profile can be sent back as it was read.
    #[schema(pattern = "^SET$")]
    password: Option<String>,
    #[schema(pattern = "^(DEFAULT|ACTIVE|PENDING|BLOCKED)$")]
    status: Option<String>,
    /// Replaces the list.
    providers: Option<Vec<ProviderInput>>,
    /// Replaces the list.
    groups: Option<Vec<GroupInput>>,
    /// Merged key by key; `null` removes a key.
    #[serde(default)]
    meta: BTreeMap<String, Option<String>>,
    #[serde(default, deserialize_with = "edit")]
    #[schema(value_type = Option<String>, pattern = "^(administrator|generalUser)$")]
    internal_user_type: Edit<String>,
    #[serde(default, deserialize_with = "edit", rename = "type")]
    #[schema(value_type = Option<String>, pattern = "^(internal|external)$")]
    user_type: Edit<String>,
    #[serde(default, deserialize_with = "edit")]
    #[schema(value_type = Option<i32>)]
    user_source: Edit<i32>,
    #[serde(default, deserialize_with = "edit")]
    #[schema(value_type = Option<i32>)]
    sort: Edit<i32>,
    #[serde(default, deserialize_with = "edit")]
    #[schema(value_type = Option<String>, format = DateTime)]
    created_at: Edit<String>,
    #[serde(default, deserialize_with = "edit")]
    #[schema(value_type = Option<String>, format = DateTime)]
    updated_at: Edit<String>,
    #[serde(default, deserialize_with = "edit")]
    #[schema(value_type = Option<String>, format = DateTime)]
    password_updated_at: Edit<String>,
    #[serde(default, deserialize_with = "edit")]
    #[schema(value_type = Option<String>, format = DateTime)]
    last_login: Edit<String>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct GroupInput {
    id: String,
}

#[derive(Deserialize, ToSchema)]
struct ProviderInput {
    id: String,
    #[serde(flatten)]
    details: ProviderDetails,
}

#[derive(Default, Deserialize, ToSchema)]
#[serde(default)]
pub(crate) struct ProviderDetails {
    /// The user's id at the provider: the `sub` of its tokens.
    pub(crate) provider_user_id: String,
    name: String,
    picture: String,
    url: String,
    meta: BTreeMap<String, String>,
}

fn edit<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Edit<T>, D::Error> {
    Ok(Option::deserialize(deserializer)?.map_or(Edit::Clear, Edit::Set))
}

fn text(edit: Edit<String>) -> Edit<String> {
    if edit.value().is_some_and(String::is_empty) { Edit::Clear } else { edit }
}

impl ProviderDetails {
    pub(crate) fn into_provider(self, id: String) -> Provider {
        let Self { provider_user_id, name, picture, url, meta } = self;
        Provider { id, provider_user_id, name, picture, url, meta: meta.into_iter().collect() }
    }
}

impl UserInput {
    pub(crate) fn into_patch(self, region: Region) -> Result<(Option<Sub>, ProfilePatch), Invalid> {
        if self.password.is_some_and(|password| password != "SET") {
            return Err(Invalid::new("password", "is set with PUT /admin/v1/users/{sub}/password"));
        }
        let time =
            |field: &str, edit: Edit<String>| text(edit).try_map(|time| parse_time(field, &time));
        let mut patch = ProfilePatch::default();
        patch.user_id = self.user_id;
        patch.name = text(self.name);
        patch.picture = text(self.picture);
        patch.username = text(self.username).try_map(|name| Username::parse(&name))?;
        patch.email = text(self.email).try_map(|email| Email::parse(&email))?;
        patch.phone_number =
            text(self.phone_number).try_map(|phone| Phone::parse(&phone, region))?;
        patch.gender = text(self.gender);
        patch.user_desc = text(self.user_desc);
        patch.open_id = text(self.open_id);
        patch.corp_id = text(self.corp_id);
        patch.parent_user_id = text(self.parent_user_id);
        patch.main_dep = text(self.main_dep);
        patch.email_verified = self.email_verified;
        patch.has_password = self.has_password;
        patch.support = self.support;
        patch.status = self.status.map(|status| status.parse()).transpose()?;
        patch.providers = self
            .providers
            .map(|list| list.into_iter().map(|one| one.details.into_provider(one.id)).collect());
        patch.groups =
            self.groups.map(|list| list.into_iter().map(|group| Group::new(group.id)).collect());
        patch.meta = self.meta.into_iter().collect();
        patch.internal_user_type = text(self.internal_user_type).try_map(|kind| kind.parse())?;
        patch.user_type = text(self.user_type).try_map(|kind| kind.parse())?;
        patch.user_source = self.user_source;
        patch.sort = self.sort;
        patch.created_at = time("created_at", self.created_at)?;
        patch.updated_at = time("updated_at", self.updated_at)?;
        patch.password_updated_at = time("password_updated_at", self.password_updated_at)?;
        patch.last_login = time("last_login", self.last_login)?;
        Ok((self.sub.as_deref().map(Sub::parse).transpose()?, patch))
    }
}
