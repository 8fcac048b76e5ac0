use clap::Args;
use userme_domain::{
    Edit, Email, Group, Invalid, Phone, Profile, ProfilePatch, Provider, Region, Status, Username,
};

/// The fields that `create` and `update` set.
#[derive(Args)]
pub(crate) struct Fields {
    #[arg(long)]
    username: Option<String>,
    /// The name to show
    #[arg(long)]
    name: Option<String>,
    #[arg(long)]
    email: Option<String>,
    #[arg(long, value_name = "BOOL")]
    email_verified: Option<bool>,
    #[arg(long, alias = "phone-number")]
    phone: Option<String>,
    #[arg(long, value_name = "URL")]
    picture: Option<String>,
    #[arg(long)]
    gender: Option<String>,
    /// DEFAULT, ACTIVE, PENDING or BLOCKED
    #[arg(long)]
    status: Option<Status>,
    /// internal or external
    #[arg(long = "type", value_name = "TYPE")]
    user_type: Option<String>,
    /// administrator or generalUser
    #[arg(long, value_name = "TYPE")]
    internal_user_type: Option<String>,
    /// Give or take the support role
    #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true")]
    support: Option<bool>,
    #[arg(long, alias = "user-desc")]
    description: Option<String>,
    /// The main department
    #[arg(long)]
    main_dep: Option<String>,
    /// Smaller sorts first
    #[arg(long, allow_negative_numbers = true)]
    sort: Option<String>,
    /// Add them to a group; may be repeated
    #[arg(long, value_name = "GROUP", value_parser = Group::parse)]
    group: Vec<Group>,
    /// Take them out of a group; may be repeated
    #[arg(long, value_name = "GROUP")]
    remove_group: Vec<String>,
    /// Link a provider, in the place of an earlier link to it; may be repeated
    #[arg(long, value_name = "PROVIDER=USER_ID", value_parser = pair)]
    provider: Vec<(String, String)>,
    /// Unlink a provider; may be repeated
    #[arg(long, value_name = "PROVIDER")]
    remove_provider: Vec<String>,
    /// Set a meta key, or with KEY= remove it; may be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = pair)]
    meta: Vec<(String, String)>,
}

fn pair(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=')
        .map(|(key, value)| (key.to_owned(), value.to_owned()))
        .ok_or("it needs an = sign")
}

impl Fields {
    pub(super) fn name_someone(&self) -> bool {
        [&self.username, &self.email, &self.phone]
            .into_iter()
            .flatten()
            .any(|name| !name.is_empty())
    }

    pub(super) fn into_patch(
        self,
        current: &Profile,
        region: Region,
    ) -> Result<ProfilePatch, Invalid> {
        let mut patch = ProfilePatch::default();
        patch.username = Edit::from_text(self.username).try_map(|name| Username::parse(&name))?;
        patch.name = Edit::from_text(self.name);
        patch.email = Edit::from_text(self.email).try_map(|email| Email::parse(&email))?;
        patch.email_verified = self.email_verified;
        patch.phone_number =
            Edit::from_text(self.phone).try_map(|phone| Phone::parse(&phone, region))?;
        patch.picture = Edit::from_text(self.picture);
        patch.gender = Edit::from_text(self.gender);
        patch.status = self.status;
        patch.user_type = Edit::from_text(self.user_type).try_map(|kind| kind.parse())?;
        patch.internal_user_type =
            Edit::from_text(self.internal_user_type).try_map(|kind| kind.parse())?;
        patch.support = self.support;
        patch.user_desc = Edit::from_text(self.description);
        patch.main_dep = Edit::from_text(self.main_dep);
        patch.sort = Edit::from_text(self.sort).try_map(|sort| {
            sort.parse().map_err(|_| Invalid::new("sort", "is not a whole number"))
        })?;
        patch.meta = self
            .meta
            .into_iter()
            .map(|(key, value)| (key, Some(value).filter(|value| !value.is_empty())))
            .collect();
        if !(self.group.is_empty() && self.remove_group.is_empty()) {
            let kept = current.groups.iter().filter(|group| !self.remove_group.contains(&group.id));
            patch.groups = Some(kept.cloned().chain(self.group).collect());
        }
        if !(self.provider.is_empty() && self.remove_provider.is_empty()) {
            let replaced = |id: &String| {
                self.remove_provider.contains(id) || self.provider.iter().any(|(new, _)| new == id)
            };
            let kept = current.providers.iter().filter(|linked| !replaced(&linked.id)).cloned();
            patch.providers = Some(
                kept.chain(self.provider.iter().map(|(id, user)| Provider::new(id, user)))
                    .collect(),
            );
        }
        Ok(patch)
    }
}
