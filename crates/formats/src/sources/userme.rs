//! userme's own export, and any file that no other source recognises.

use super::definition::Definition;
use crate::fields::field::Field;

pub(super) static SOURCE: Definition = Definition {
    name: "userme",
    title: "userme",
    recognise: |clues| clues.any(&["sub"]),
    field: |name| match name {
        "blockedby" => Some(Field::BlockedBy),
        "ownership" => Some(Field::Ownership),
        "secondfactors" => Some(Field::Factors),
        _ => None,
    },
    has_sub: true,
    ..Definition::USUAL
};
