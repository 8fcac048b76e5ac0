//! A person's place in a company, as WeCom gives it.

use serde::{Deserialize, Serialize};

use crate::{Profile, UserType};

/// The `user_source` of WeCom's members.
const WECOM_SOURCE: i32 = 2;

/// What a company's directory says of one of its members. A text is empty when unknown.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Membership {
    pub corp_id: String,
    pub open_id: String,
    /// The id of their main department.
    pub main_dep: String,
    /// The id of their direct leader.
    pub parent_user_id: String,
}

impl Membership {
    /// Whether the profile came from this company's WeCom. An import does not say which company it
    /// is of, so one without `corp_id` counts only if there `is_only_company`.
    pub fn is_source_of(&self, profile: &Profile, is_only_company: bool) -> bool {
        profile.user_source == Some(WECOM_SOURCE)
            && profile.corp_id.as_ref().map_or(is_only_company, |id| *id == self.corp_id)
    }

    /// Writes what is known, unless the profile belongs to another company. A new user becomes internal.
    pub fn write_to(&self, profile: &mut Profile, is_new: bool) {
        if profile.corp_id.as_ref().is_some_and(|id| *id != self.corp_id) {
            return;
        }
        let known = |text: &String| Some(text.clone()).filter(|text| !text.is_empty());
        profile.corp_id = known(&self.corp_id);
        profile.open_id = profile.open_id.take().or(known(&self.open_id));
        profile.main_dep = known(&self.main_dep).or(profile.main_dep.take());
        profile.parent_user_id = known(&self.parent_user_id).or(profile.parent_user_id.take());
        if is_new {
            profile.user_source = Some(WECOM_SOURCE);
            profile.user_type = Some(UserType::Internal);
        }
    }
}
