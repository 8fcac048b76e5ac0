//! DingTalk (钉钉): the console's export of contacts, and the API's lists of users.

use userme_domain::{Edit, Group, Invalid, Status, UserType};

use super::definition::Definition;
use crate::fields::{
    cell::Cell,
    draft::{Draft, Phones},
    field::Field,
    lists,
    record::Record,
    words,
};

pub(super) static SOURCE: Definition = Definition {
    name: "dingtalk",
    title: "DingTalk",
    recognise: |clues| {
        let is_api = clues.any(&["deptidlist", "orderindepts"])
            || (clues.any(&["unionid"])
                && clues.any(&["jobnumber", "statecode", "isboss", "boss", "orgemail"]))
            || (clues.spelled("userid") && clues.spelled("unionid") && clues.any(&["active"]));
        clues.any(&["员工userid"]) || (clues.any(&["userid"]) && is_api)
    },
    field: |name| match name {
        "员工userid" | "userid" => Some(Field::Sub),
        "active" | "激活状态" => Some(Field::Own("status")),
        "mobile" => Some(Field::Own("phone_number")),
        "statecode" => Some(Field::Own("phone_country")),
        "orgemail" => Some(Field::Own("email")),
        "deptidlist" => Some(Field::Own("main_dep")),
        "rolelist" | "roles" => Some(Field::Own("groups")),
        _ if name.ends_with("级部门") => Some(Field::Own("main_dep")),
        "disablestatus" => Some(Field::Disabled),
        "title" => Some(Field::meta("position")),
        "工号" | "jobnumber" => Some(Field::meta("job_number")),
        "unionid" => Some(Field::meta("unionid")),
        "remark" => Some(Field::UserDesc),
        "admin" | "boss" | "leader" | "hidemobile" | "deptorder" | "exclusiveaccount" => {
            Some(Field::Ignored)
        }
        _ => None,
    },
    finish,
    phones: Phones::Chinese,
    ..Definition::USUAL
};

fn finish(draft: &mut Draft, record: &Record) -> Result<(), Invalid> {
    let country = record.read("statecode", Cell::id)?;
    record.read("mobile", |cell| match (cell.id()?, country) {
        (mobile, Some(country)) if !mobile.starts_with('+') => {
            draft.set_phone(&format!("+{} {mobile}", country.trim_start_matches('+')))
        }
        (mobile, _) => draft.set_phone(&mobile),
    })?;
    if draft.row.patch.email == Edit::Keep {
        record.read("orgemail", |cell| draft.set_email(&cell.word()?))?;
    }
    let patch = &mut draft.row.patch;
    patch.user_type = Edit::Set(UserType::Internal);
    // Not yet activated means only that they have never opened the app.
    let activation = |cell: &Cell| match cell.boolean() {
        Ok(active) => Ok(if active { Status::Active } else { Status::Pending }),
        Err(_) => Ok(words::status(&cell.word()?)?),
    };
    for key in ["active", "激活状态"] {
        let status = record.read(key, activation)?;
        patch.status =
            patch.status.filter(|status| *status == Status::Blocked).or(status).or(patch.status);
    }
    for key in ["deptidlist", "department", "部门"] {
        if patch.main_dep == Edit::Keep {
            patch.main_dep =
                record.read(key, lists::words)?.and_then(|ids| ids.into_iter().next()).into();
        }
    }
    // The newer export has a column for each level of the department.
    let levels =
        (1..=9).filter_map(|level| record.read(&format!("{level}级部门"), Cell::text).transpose());
    let path = levels.collect::<Result<Vec<_>, _>>()?.join("-");
    if !path.is_empty() && patch.main_dep == Edit::Keep {
        patch.meta.push(("department".into(), Some(path.clone())));
        patch.main_dep = Edit::Set(path);
    }
    for key in ["rolelist", "roles"] {
        let names = |cell: &Cell| {
            lists::each(cell, |role| Ok(Group::parse(&lists::member(role, &["name"])?)?))
        };
        if let Some(roles) = record.read(key, names)? {
            patch.groups.get_or_insert_default().extend(roles);
        }
    }
    Ok(())
}
