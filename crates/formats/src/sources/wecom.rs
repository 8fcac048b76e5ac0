//! WeCom (企业微信): the contacts API's members, its CSV for bulk updates, and the console's export.

use serde_json::Value;
use userme_domain::{Edit, Invalid, Status, UserType, Username};

use super::definition::{Clues, Definition};
use crate::fields::{
    cell::Cell,
    draft::{Draft, NameRank, Phones},
    field::Field,
    lists,
    reason::{Reason, refuse},
    record::Record,
};

pub(super) static SOURCE: Definition = Definition {
    name: "wecom",
    title: "WeCom",
    recognise,
    field: |name| match name {
        "userid" | "帐号" | "账号" => Some(Field::Sub),
        "alias" | "别名" => Some(Field::Name(NameRank::Nickname)),
        "maindepartment" => Some(Field::MainDep),
        "status" => Some(Field::Own("status")),
        "gender" => Some(Field::Own("gender")),
        "order" | "排序" => Some(Field::Own("sort")),
        "bizmail" => Some(Field::Own("email")),
        "激活状态" => Some(Field::Status),
        "禁用状态" => Some(Field::Disabled),
        "禁用项说明"
        | "是否部门内领导"
        | "isleaderindept"
        | "isleader"
        | "directleader"
        | "thumbavatar"
        | "qrcode"
        | "hidemobile" => Some(Field::Ignored),
        _ => None,
    },
    finish,
    issues_tokens: true,
    phones: Phones::Chinese,
    ..Definition::USUAL
};

const USER_SOURCE: i32 = 2;

fn recognise(clues: &Clues) -> bool {
    let shared = ["别名", "激活状态", "禁用状态"].iter().filter(|name| clues.any(&[name])).count();
    let is_table = clues.any(&["是否部门内领导", "禁用项说明", "微信插件"])
        || shared > 1
        || clues.all(&["别名", "所在部门"]);
    let is_api = clues.outer.has("userlist")
        || clues.any(&["maindepartment", "isleaderindept", "openuserid", "bizmail"])
        || (clues.value("department")[0].is_number() && clues.value("status").is_number());
    (clues.any(&["帐号", "账号"]) && is_table) || (clues.spelled("userid") && is_api)
}

fn finish(draft: &mut Draft, record: &Record) -> Result<(), Invalid> {
    if draft.row.patch.email == Edit::Keep {
        record.read("bizmail", |cell| draft.set_email(&cell.word()?))?;
    }
    let patch = &mut draft.row.patch;
    patch.user_type = Edit::Set(UserType::Internal);
    patch.user_source = Edit::Set(USER_SOURCE);
    if let (Edit::Keep, Some(account)) = (&patch.username, &draft.row.sub) {
        patch.username = Edit::Set(Username::parse(account.as_str())?);
    }
    patch.status = record.read("status", status)?.or(patch.status);
    if let Some(gender) = record.read("gender", gender)? {
        patch.gender = gender.into();
    }
    // A member has an order in each of their departments.
    let first_of = |keys: &[&str]| -> Result<Vec<String>, Invalid> {
        let found = keys.iter().find_map(|key| record.read(key, lists::words).transpose());
        found.unwrap_or(Ok(Vec::new()))
    };
    let departments = first_of(&["department", "所在部门", "部门"])?;
    if patch.main_dep == Edit::Keep {
        patch.main_dep = departments.first().cloned().into();
    }
    let main = departments.iter().position(|id| Some(id) == patch.main_dep.value());
    let orders = first_of(&["order", "排序"])?;
    if let Some(order) = main.and_then(|place| orders.get(place)).or(orders.first()) {
        // WeCom's range is twice that of `sort`.
        let is_beyond = order.parse::<u32>().is_ok_and(|order| i32::try_from(order).is_err());
        let sort =
            if is_beyond { Ok(i32::MAX) } else { Cell::from(Value::from(&**order)).integer() };
        patch.sort = Edit::Set(sort.map_err(|Reason(why)| Invalid::new("sort", why))?);
    }
    Ok(())
}

fn status(cell: &Cell) -> Result<Status, Reason> {
    match &*cell.word()? {
        "1" => Ok(Status::Active),
        // Disabled, and gone from the company.
        "2" | "5" => Ok(Status::Blocked),
        "4" => Ok(Status::Pending),
        other => refuse(other, "is not one of WeCom's 1, 2, 4 and 5"),
    }
}

fn gender(cell: &Cell) -> Result<Option<String>, Reason> {
    Ok(match &*cell.word()? {
        "0" => None,
        "1" => Some("MALE".into()),
        "2" => Some("FEMALE".into()),
        other => Some(other.into()),
    })
}
