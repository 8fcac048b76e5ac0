//! Microsoft Entra ID: the admin center's download, its template for bulk creation, and Graph's list.

use userme_domain::{Edit, Invalid, UserType};

use super::definition::Definition;
use crate::fields::{draft::Draft, field::Field, names, record::Record};

pub(super) static SOURCE: Definition = Definition {
    name: "entra",
    title: "Entra ID",
    recognise: |clues| {
        let mut tags = clues.headers.iter().filter_map(|header| header.tag.as_deref());
        // Active Directory on premises has principal names too, and issues no tokens.
        let is_on_premises =
            clues.any(&["samaccountname", "distinguishedname", "objectguid", "useraccountcontrol"]);
        let has_its_names = clues.any(&[
            "objectid",
            "accountenabled",
            "usertype",
            "blockcredential",
            "signinblocked",
        ]) || clues.any(&[
            "businessphones",
            "mailnickname",
            "createddatetime",
            "islicensed",
            "licenses",
        ]) || clues.outer.has("@odata.context");
        (clues.any(&["userprincipalname"]) && has_its_names && !is_on_premises)
            || tags.any(|tag| tag == "userprincipalname")
    },
    field,
    // The template's words are translated, and its tags are not.
    tagged_field: |tag| match tag {
        // "Block sign in", whatever its tag says.
        "accountenabled" => Some(Field::Disabled),
        "passwordprofile" => Some(Field::Password),
        _ => field(tag).or_else(|| names::usual(tag)).or_else(|| names::rarer(tag)),
    },
    finish,
    issues_tokens: true,
    ..Definition::USUAL
};

fn field(name: &str) -> Option<Field> {
    match name {
        "userprincipalname" => Some(Field::Username),
        "objectid" => Some(Field::Sub),
        "usertype" => Some(Field::Own("type")),
        "blockcredential" | "signinblocked" => Some(Field::Disabled),
        "createddatetime" | "whencreated" => Some(Field::CreatedAt),
        "deleteddatetime" | "softdeletiontimestamp" => Some(Field::Deleted),
        "lastpasswordchangedatetime" | "lastpasswordchangetimestamp" => {
            Some(Field::PasswordUpdatedAt)
        }
        "employeeid" => Some(Field::meta("employee_id")),
        "title" => Some(Field::meta("position")),
        "strongauthenticationmethods" | "ismfaregistered" => Some(Field::SecondFactor),
        "identities" | "passwordneverexpires" | "odatacontext" | "odatatype" => {
            Some(Field::Ignored)
        }
        _ => None,
    }
}

fn finish(draft: &mut Draft, record: &Record) -> Result<(), Invalid> {
    let patch = &mut draft.row.patch;
    if patch.username.value().is_some_and(|name| name.as_str().starts_with("Example: ")) {
        draft.skip = Some("the template's examples");
    }
    match record.read("usertype", |cell| Ok(cell.word()?.to_lowercase()))?.as_deref() {
        Some("member") => patch.user_type = Edit::Set(UserType::Internal),
        Some("guest") => patch.user_type = Edit::Set(UserType::External),
        _ => {}
    }
    Ok(())
}
