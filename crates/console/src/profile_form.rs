//! The fields of a profile as a form, and what a posted form changes.
//!
//! A form carries a digest of each field as it was shown. So only what was typed is written, and
//! someone else's newer edit is noticed, while a mere sign-in is not mistaken for one.

use userme_domain::{
    Edit, Email, Group, InternalUserType, Invalid, Phone, Profile, ProfilePatch, Region, Status,
    UserType, Username, hex_digest,
};
use userme_web::Form;

use crate::frame::Frame;

pub(crate) enum Control {
    Line,
    Lines,
    Tick,
    /// Each value, with its label.
    Choice(Vec<(&'static str, &'static str)>),
}

pub(crate) struct Field {
    pub(crate) name: &'static str,
    pub(crate) label: &'static str,
    pub(crate) control: Control,
    /// What was typed, or else what is stored.
    pub(crate) value: String,
    /// What is stored, if that was changed by someone else while it was being typed over.
    pub(crate) newer: Option<String>,
    stored: String,
}

pub(crate) struct ProfileForm {
    pub(crate) fields: Vec<Field>,
    /// Whether the profile is no longer as the posted form had shown it.
    pub(crate) is_stale: bool,
}

impl ProfileForm {
    pub(crate) fn of(profile: &Profile, t: &Frame) -> Self {
        use Control::{Choice, Line, Lines, Tick};
        fn text(value: &Option<impl ToString>) -> String {
            value.as_ref().map(ToString::to_string).unwrap_or_default()
        }
        let statuses = [Status::Active, Status::Pending, Status::Blocked, Status::Default];
        let statuses = statuses.map(|status| (status.as_str(), t.status(&status))).into();
        let roles = vec![
            ("", "—"),
            (InternalUserType::GeneralUser.as_str(), t.say("User", "普通用户")),
            (InternalUserType::Administrator.as_str(), t.say("Administrator", "管理员")),
        ];
        let types = vec![
            ("", "—"),
            (UserType::Internal.as_str(), t.say("Internal", "内部用户")),
            (UserType::External.as_str(), t.say("External", "外部用户")),
        ];
        let groups: Vec<&str> = profile.groups.iter().map(|group| group.id.as_str()).collect();
        let verified = if profile.email_verified { "on" } else { "" };
        let fields = [
            ("name", t.say("Name", "姓名"), Line, text(&profile.name)),
            ("username", t.say("Username", "用户名"), Line, text(&profile.username)),
            ("email", t.say("Email", "邮箱"), Line, text(&profile.email)),
            ("email_verified", t.say("The email is verified", "邮箱已验证"), Tick, verified.into()),
            ("phone_number", t.say("Phone", "手机号"), Line, text(&profile.phone_number)),
            ("status", t.say("Status", "状态"), Choice(statuses), profile.status.to_string()),
            (
                "internal_user_type",
                t.say("Role", "角色"),
                Choice(roles),
                text(&profile.internal_user_type),
            ),
            ("type", t.say("Type", "类型"), Choice(types), text(&profile.user_type)),
            ("main_dep", t.say("Department", "部门"), Line, text(&profile.main_dep)),
            ("gender", t.say("Gender", "性别"), Line, text(&profile.gender)),
            ("picture", t.say("Picture URL", "头像地址"), Line, text(&profile.picture)),
            (
                "groups",
                t.say("Groups, one on each line", "用户组（每行一个）"),
                Lines,
                groups.join("\n"),
            ),
            ("user_desc", t.say("Description", "备注"), Lines, text(&profile.user_desc)),
        ];
        let field = |(name, label, control, stored): (_, _, Control, String)| {
            let stored = control.as_sent(&stored);
            Field { name, label, control, value: stored.clone(), newer: None, stored }
        };
        Self { fields: fields.map(field).into(), is_stale: false }
    }

    /// For the form's hidden field.
    pub(crate) fn shown(&self) -> String {
        self.fields.iter().map(|field| digest(&field.stored)).collect::<Vec<_>>().join(".")
    }

    /// Takes what was typed into `posted`.
    pub(crate) fn fill(&mut self, posted: &Form) {
        let mut shown = posted.get("shown").split('.');
        for field in &mut self.fields {
            let (was, typed) =
                (shown.next().unwrap_or_default(), field.control.as_sent(posted.get(field.name)));
            // Not if it now holds what was typed, as when a form is sent twice.
            let has_moved = digest(&field.stored) != was && typed != field.stored;
            self.is_stale |= has_moved;
            if digest(&typed) != was {
                field.newer = has_moved.then(|| field.stored.clone());
                field.value = typed;
            }
        }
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
                "internal_user_type" => {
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
        Ok(patch)
    }
}

impl Control {
    /// A browser drops line breaks from a line, and changes their form in a text area.
    fn as_sent(&self, text: &str) -> String {
        match self {
            Self::Lines => text.replace("\r\n", "\n").replace('\r', "\n"),
            _ => text.replace(['\r', '\n'], ""),
        }
    }
}

fn digest(text: &str) -> String {
    hex_digest(&[text])[..16].to_owned()
}
