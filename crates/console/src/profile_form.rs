//! The fields of a profile as a form, and what a posted form changes.
//!
//! A form carries a digest of each field as it was shown. So only what was typed is written, and
//! someone else's newer edit is noticed, while a mere sign-in is not mistaken for one.

use userme_domain::{
    Edit, Email, Group, InternalUserType, Invalid, Phone, ProfilePatch, Region, Role, Status, User,
    UserType, Username, hex_digest,
};
use userme_web::Form;

use crate::context::PageContext;

pub(crate) enum Control {
    Text,
    TextArea,
    Checkbox,
    /// Each option's value and label.
    Select(Vec<(&'static str, String)>),
}

pub(crate) struct Field {
    pub(crate) name: &'static str,
    pub(crate) label: String,
    pub(crate) control: Control,
    /// What was typed, or else what is stored.
    pub(crate) value: String,
    /// The stored value, if someone else saved this field while it was being edited here.
    pub(crate) newer: Option<String>,
    stored: String,
}

pub(crate) struct ProfileForm {
    pub(crate) fields: Vec<Field>,
    /// Whether the profile is no longer as the posted form had shown it.
    pub(crate) is_stale: bool,
}

impl ProfileForm {
    pub(crate) fn of(user: &User, ctx: &PageContext) -> Self {
        use Control::{Checkbox, Select, Text, TextArea};
        fn text(value: &Option<impl ToString>) -> String {
            value.as_ref().map(ToString::to_string).unwrap_or_default()
        }
        let profile = &user.profile;
        let role = match user.role() {
            Some(role) => role.as_str().to_owned(),
            None => text(&profile.internal_user_type),
        };
        let statuses = [Status::Active, Status::Pending, Status::Blocked, Status::Default];
        let statuses = statuses.map(|status| (status.as_str(), ctx.status(&status))).into();
        let roles = vec![
            ("", "—".to_owned()),
            (InternalUserType::GeneralUser.as_str(), ctx.t("profile-role-user")),
            (Role::Support.as_str(), ctx.t("profile-role-support")),
            (InternalUserType::Administrator.as_str(), ctx.t("profile-role-administrator")),
        ];
        let types = vec![
            ("", "—".to_owned()),
            (UserType::Internal.as_str(), ctx.t("profile-type-internal")),
            (UserType::External.as_str(), ctx.t("profile-type-external")),
        ];
        let groups: Vec<&str> = profile.groups.iter().map(|group| group.id.as_str()).collect();
        let verified = if profile.email_verified { "on" } else { "" };
        let fields = [
            ("name", ctx.t("profile-name"), Text, text(&profile.name)),
            ("username", ctx.t("profile-username"), Text, text(&profile.username)),
            ("email", ctx.t("profile-email"), Text, text(&profile.email)),
            ("email_verified", ctx.t("profile-email-verified"), Checkbox, verified.into()),
            ("phone_number", ctx.t("profile-phone"), Text, text(&profile.phone_number)),
            ("status", ctx.t("profile-status"), Select(statuses), profile.status.to_string()),
            ("internal_user_type", ctx.t("profile-role"), Select(roles), role),
            ("type", ctx.t("profile-type"), Select(types), text(&profile.user_type)),
            ("main_dep", ctx.t("profile-department"), Text, text(&profile.main_dep)),
            ("gender", ctx.t("profile-gender"), Text, text(&profile.gender)),
            ("picture", ctx.t("profile-picture"), Text, text(&profile.picture)),
            ("groups", ctx.t("profile-groups"), TextArea, groups.join("\n")),
            ("user_desc", ctx.t("profile-description"), TextArea, text(&profile.user_desc)),
        ];
        let field = |(name, label, control, stored): (_, _, Control, String)| {
            let stored = control.normalize(&stored);
            Field { name, label, control, value: stored.clone(), newer: None, stored }
        };
        Self { fields: fields.map(field).into(), is_stale: false }
    }

    /// The digests of the stored values, for the form's hidden `shown` field.
    pub(crate) fn shown(&self) -> String {
        self.fields.iter().map(|field| digest(&field.stored)).collect::<Vec<_>>().join(".")
    }

    /// Takes the values that were edited in `posted`, and notes conflicts with newer edits.
    pub(crate) fn fill(&mut self, posted: &Form) {
        let mut shown = posted.get("shown").split('.');
        for field in &mut self.fields {
            let was = shown.next().unwrap_or_default();
            let mut typed = field.control.normalize(posted.get(field.name));
            if let Some(added) = posted.non_blank("add_group").filter(|_| field.name == "groups")
                && !typed.lines().any(|id| id == added)
            {
                typed = format!("{typed}\n{added}").trim_start().to_owned();
            }
            // It is no conflict if the stored value is the typed one, as when a form is sent twice.
            let is_conflict = digest(&field.stored) != was && typed != field.stored;
            self.is_stale |= is_conflict;
            if digest(&typed) != was {
                field.newer = is_conflict.then(|| field.stored.clone());
                field.value = typed;
            }
        }
    }

    /// Whether it has nothing by which to tell its user from others.
    pub(crate) fn names_no_one(&self) -> bool {
        let naming = ["name", "username", "email", "phone_number"];
        self.fields
            .iter()
            .all(|field| !naming.contains(&field.name) || field.value.trim().is_empty())
    }

    pub(crate) fn patch(&self, region: Region) -> Result<ProfilePatch, Invalid> {
        let mut patch = ProfilePatch::default();
        for field in self.fields.iter().filter(|field| field.value != field.stored) {
            let value = field.value.trim();
            let edit = Edit::from_text(Some(value.to_owned()));
            match field.name {
                "name" => patch.name = edit,
                "username" => patch.username = edit.try_map(|name| Username::parse(&name))?,
                "email" => patch.email = edit.try_map(|email| Email::parse(&email))?,
                "email_verified" => patch.email_verified = Some(!value.is_empty()),
                "phone_number" => {
                    patch.phone_number = edit.try_map(|phone| Phone::parse(&phone, region))?
                }
                "status" => patch.status = Some(value.parse()?),
                // The support role leaves the profile as it is, unless that says administrator.
                "internal_user_type" if value == Role::Support.as_str() => {
                    patch.support = Some(true);
                    if field.stored == Role::Administrator.as_str() {
                        patch.internal_user_type = Edit::Set(InternalUserType::GeneralUser);
                    }
                }
                "internal_user_type" => {
                    patch.support = Some(false);
                    patch.internal_user_type = edit.try_map(|role| role.parse())?
                }
                "type" => patch.user_type = edit.try_map(|kind| kind.parse())?,
                "main_dep" => patch.main_dep = edit,
                "gender" => patch.gender = edit,
                "picture" => patch.picture = edit,
                "user_desc" => patch.user_desc = edit,
                "groups" => {
                    let ids = value.lines().map(str::trim).filter(|id| !id.is_empty());
                    patch.groups = Some(ids.map(Group::parse).collect::<Result<_, _>>()?);
                }
                other => return Err(Invalid::new(other, "cannot be edited here")),
            }
        }
        // A new email is stored as the box shows, even if the box was not touched. Unticked, it is given.
        if patch.email.value().is_some() {
            let is_ticked =
                |field: &Field| field.name == "email_verified" && !field.value.is_empty();
            patch.email_verified = self.fields.iter().any(is_ticked).then_some(true);
        }
        Ok(patch)
    }
}

impl Field {
    /// The value, for someone who may only read it.
    pub(crate) fn text(&self) -> String {
        match &self.control {
            _ if self.value.is_empty() => "—".into(),
            Control::Checkbox => "✓".into(),
            Control::Select(choices) => {
                let chosen = choices.iter().find(|(value, _)| *value == self.value);
                chosen.map_or(&self.value, |(_, label)| label).clone()
            }
            Control::Text | Control::TextArea => self.value.replace('\n', " · "),
        }
    }
}

impl Control {
    /// Makes values comparable: a browser drops line breaks from an input, and sends CRLF from a text area.
    fn normalize(&self, text: &str) -> String {
        match self {
            Self::TextArea => text.replace("\r\n", "\n").replace('\r', "\n"),
            _ => text.replace(['\r', '\n'], ""),
        }
    }
}

fn digest(text: &str) -> String {
    hex_digest(&[text])[..16].to_owned()
}
