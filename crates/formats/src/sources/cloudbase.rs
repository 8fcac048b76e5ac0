//! CloudBase: the admin API's `UserList`, and the older `Users`.

use super::definition::Definition;
use crate::fields::{draft::Phones, field::Field};

pub(super) static SOURCE: Definition = Definition {
    name: "cloudbase",
    title: "CloudBase",
    recognise: |clues| {
        let is_a_page = clues.outer.has("UserList") || clues.outer.has("RequestId");
        // Many systems have a uid and a nickname, but not in this letter case.
        let has = |names: &[&str]| clues.headers.iter().any(|header| names.contains(&&*header.raw));
        (is_a_page && clues.any(&["uid", "uuid"]))
            || (has(&["Uid", "UUId"])
                && has(&["NickName", "UserStatus", "IsDisabled", "AvatarUrl"]))
            || (clues.all(&["uid", "name"])
                && clues.spelled("NickName")
                && clues.spelled("UserStatus"))
    },
    field: |name| (name == "name").then_some(Field::Username),
    phones: Phones::Chinese,
    ..Definition::USUAL
};
