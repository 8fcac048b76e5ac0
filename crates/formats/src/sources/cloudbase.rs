//! CloudBase: the admin API's `UserList`, and the older `Users`.

use super::definition::Definition;
use crate::fields::{draft::Phones, field::Field};

pub(super) static SOURCE: Definition = Definition {
    name: "cloudbase",
    title: "CloudBase",
    recognise: |clues| {
        let is_a_page = clues.outer.has("UserList") || clues.outer.has("RequestId");
        clues.any(&["uid", "uuid"])
            && (is_a_page || clues.any(&["nickname", "userstatus", "isdisabled", "avatarurl"]))
    },
    field: |name| (name == "name").then_some(Field::Username),
    phones: Phones::Chinese,
    ..Definition::USUAL
};
