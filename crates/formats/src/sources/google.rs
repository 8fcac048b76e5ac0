//! Google Workspace: the admin console's download, and the Directory API's list.

use userme_domain::{Email, Invalid, Status, Timestamp};

use super::definition::Definition;
use crate::fields::{draft::Draft, field::Field, record::Record, words};

pub(super) static SOURCE: Definition = Definition {
    name: "google",
    title: "Google Workspace",
    recognise: |clues| {
        clues.any(&["orgunitpath", "isenrolledin2sv"])
            || clues.spelled("Status [READ ONLY]")
            || (clues.spelled("Email Address [Required]") && clues.spelled("First Name [Required]"))
            || (clues.spelled("primaryEmail") && clues.value("name").get("givenName").is_some())
    },
    field: |name| match name {
        "primaryemail" => Some(Field::Email),
        "status" | "newstatus" => Some(Field::Own("status")),
        "orgunitpath" => Some(Field::meta("org_unit")),
        "employeetitle" => Some(Field::meta("position")),
        "employeeid" => Some(Field::meta("employee_id")),
        "thumbnailphotourl" => Some(Field::Picture),
        "creationtime" => Some(Field::CreatedAt),
        "lastlogintime" => Some(Field::LastLogin),
        "deletiontime" => Some(Field::Deleted),
        "hashfunction" => Some(Field::PasswordRecipe),
        "changepasswordatnextsignin" | "changepasswordatnextlogin" => {
            Some(Field::MustChangePassword)
        }
        "2svenrolled" | "2svenforced" | "isenrolledin2sv" | "isenforcedin2sv" => {
            Some(Field::SecondFactor)
        }
        "kind" | "etag" | "customerid" | "suspensionreason" => Some(Field::Ignored),
        _ => None,
    },
    finish,
    issues_tokens: true,
    flatten: Some(|mut user, _| {
        user.lift("name");
        Ok(user)
    }),
    ..Definition::USUAL
};

fn finish(draft: &mut Draft, record: &Record) -> Result<(), Invalid> {
    for key in ["status", "newstatus"] {
        // A remark may follow, as in "Suspended by admin".
        let status = record.read(key, |cell| {
            let word = cell.word()?;
            Ok(words::status(word.split(' ').next().unwrap_or_default())?)
        })?;
        status.inspect(|status| draft.blocks(*status == Status::Blocked));
    }
    // The console's download has no id, so tokens are matched by their address.
    draft.other_token_ids.extend(draft.row.patch.email.value().map(Email::folded));
    // The API's way to say "never".
    if draft.row.patch.last_login.value() == Some(&Timestamp::UNIX_EPOCH) {
        draft.row.patch.last_login = None.into();
    }
    Ok(())
}
