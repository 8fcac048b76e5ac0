//! What a column can mean, and what each meaning does with a cell.

use serde_json::Value;
use userme_domain::{Edit, Group, Status, Sub, Timestamp, Username};

use super::{
    alarm::Alarm,
    cell::Cell,
    draft::{Draft, MUST_CHANGE, NameRank, SECOND_FACTOR},
    lists,
    reason::{Reason, refuse},
    settings::Settings,
    totp, words,
};

const EXPIRES: &str =
    "have an account that will expire at the source, but not here until it is imported again";
const BANNED_GROUP: &str = "are in a group with a name such as \"banned\", which keeps no one out here; \
    --map COLUMN=blocked:VALUE blocks by a value";

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Field {
    Sub,
    UserId,
    Name(NameRank),
    FirstName,
    LastName,
    Picture,
    Username,
    Email,
    EmailVerified,
    Phone,
    PhoneVerified,
    /// The user's country, for a phone that has no calling code.
    Country,
    /// Like `Country`, but about the phone itself, so it counts for more.
    CallingCode,
    Providers,
    /// Another system's list of linked identities.
    Identities,
    Status,
    BlockedBy,
    /// What the ownership rules remember, as the export writes it.
    Ownership,
    Enabled,
    Disabled,
    BannedUntil,
    ExpiresAt,
    Deleted,
    Anonymous,
    Gender,
    Groups,
    Meta,
    MetaKey(String),
    CreatedAt,
    UpdatedAt,
    PasswordUpdatedAt,
    LastLogin,
    SignedOutAt,
    HasPassword,
    PasswordHash,
    /// Our own `"SET"`, a hash, or a password in the clear.
    Password,
    /// A salt or the name of a hash function, which shows that `Password` is not in the clear.
    PasswordRecipe,
    MustChangePassword,
    PasswordExpiresAt,
    SecondFactor,
    /// In base32, or as an `otpauth://` address.
    TotpSecret,
    /// Second factors, as the export writes them.
    Factors,
    InternalUserType,
    Type,
    UserSource,
    UserDesc,
    OpenId,
    CorpId,
    ParentUserId,
    MainDep,
    Sort,
    /// The source reads it itself, once the other columns have been read, into the field named here.
    /// The name is empty if the column only leads to a warning or a skipped row.
    Own(&'static str),
    /// Known, and of no use here.
    Ignored,
    Unknown(Option<Alarm>),
}

impl Field {
    pub(crate) fn meta(key: &str) -> Self {
        Self::MetaKey(key.to_owned())
    }

    pub(crate) fn is_known(&self) -> bool {
        !matches!(self, Self::Unknown(_))
    }

    pub(crate) fn names_a_user(&self) -> bool {
        matches!(self, Self::Sub | Self::UserId | Self::Username | Self::Email | Self::Phone)
    }

    /// Whether several columns may have this meaning, and different values.
    pub(crate) fn adds_up(&self) -> bool {
        use Field::*;
        matches!(self, Groups | Meta | Identities | Own(_) | Ignored | Unknown(_))
            || matches!(self, Country | CallingCode)
            || matches!(self, Enabled | Disabled | BannedUntil | ExpiresAt | Deleted)
            || matches!(self, PasswordRecipe | MustChangePassword | SecondFactor)
    }

    /// Whether its values decide if the user may sign in.
    pub(crate) fn is_status(&self) -> bool {
        matches!(self, Self::Status | Self::Enabled | Self::Disabled | Self::Deleted)
    }

    /// Whether any word passes for a value of it, `NULL` too.
    pub(crate) fn takes_any_word(&self) -> bool {
        use Field::*;
        matches!(self, Name(_) | FirstName | LastName | Username | UserDesc | MetaKey(_) | Groups)
            || matches!(self, Picture | Gender | OpenId | CorpId | MainDep)
    }

    pub(crate) fn read(&self, cell: &Cell, draft: &mut Draft) -> Result<(), Reason> {
        let settings = draft.settings;
        let patch = &mut draft.row.patch;
        let time = || cell.time(settings).map(Edit::<Timestamp>::from);
        match self {
            Self::Sub => draft.row.sub = Some(Sub::parse(cell.id()?.trim())?),
            Self::UserId => patch.user_id = Some(cell.id()?.trim().to_owned()),
            Self::Name(rank) => draft.offer_name(*rank, cell.text()?),
            Self::FirstName => draft.first_name = Some(cell.word()?.into()),
            Self::LastName => draft.last_name = Some(cell.word()?.into()),
            Self::Picture => patch.picture = Edit::Set(cell.text()?),
            Self::Username => {
                patch.username = Edit::Set(Username::parse(cell.unmangled()?.trim())?)
            }
            Self::Email => with_first(cell, |cell| draft.set_email(&cell.word()?))?,
            Self::EmailVerified => patch.email_verified = Some(is_verified(cell, settings)?),
            Self::PhoneVerified => draft.row.phone_verified = Some(is_verified(cell, settings)?),
            Self::Ownership => draft.row.ownership = Some(ownership(cell)?),
            Self::Phone => with_first(cell, |cell| draft.set_phone(&cell.id()?))?,
            Self::Providers => patch.providers = Some(lists::providers(cell)?),
            Self::Identities => draft.row.linked.extend(lists::identities(
                cell,
                &["provider", "identityProvider", "providerName"],
                &["user_id", "userId"],
            )?),
            Self::Status => {
                let word = cell.word()?;
                draft.own_status = word.parse().ok();
                patch.status = Some(status(&word)?);
            }
            Self::BlockedBy => draft.row.blocked_by = Some(Group::parse(&cell.word()?)?.id),
            Self::Enabled => draft.blocks(cell.blocks(false, settings)?),
            Self::Disabled => draft.blocks(cell.blocks(true, settings)?),
            Self::BannedUntil if cell.value == "infinity" => draft.blocks(true),
            Self::BannedUntil => draft.blocks(cell.is_past(settings)? == Some(false)),
            Self::ExpiresAt => {
                let is_past = cell.is_past(settings)?;
                draft.blocks(is_past == Some(true));
                if is_past == Some(false) {
                    draft.note(EXPIRES);
                }
            }
            Self::Deleted => draft.row.deleted |= cell.blocks(true, settings)?,
            Self::Anonymous if cell.boolean()? => draft.skip = Some("anonymous users"),
            Self::Gender => patch.gender = Edit::Set(cell.text()?),
            Self::Groups => {
                let groups = lists::groups(cell)?;
                let is_banned = groups.iter().any(|group| words::is_ban(&group.id));
                patch.groups.get_or_insert_default().extend(groups);
                if is_banned {
                    draft.note(BANNED_GROUP);
                }
                lists::group_note(cell).inspect(|note| draft.note(note));
            }
            Self::Meta => draft.add_meta(lists::meta(&*cell.nested()?)?),
            Self::MetaKey(key) => {
                patch.meta.extend(meta_text(cell)?.map(|text| (key.clone(), Some(text))))
            }
            Self::CreatedAt => patch.created_at = time()?,
            Self::UpdatedAt => patch.updated_at = time()?,
            Self::PasswordUpdatedAt => patch.password_updated_at = time()?,
            Self::LastLogin => patch.last_login = time()?,
            Self::SignedOutAt => draft.row.signed_out_at = cell.time(settings)?,
            Self::HasPassword => patch.has_password = Some(cell.boolean()?),
            Self::PasswordHash => draft.set_hash(cell.word()?.into())?,
            Self::Password => draft.offer_password(&cell.word()?),
            Self::PasswordRecipe => draft.is_password_hashed = true,
            Self::MustChangePassword if cell.says_something() => {
                draft.withhold_password(MUST_CHANGE)
            }
            Self::PasswordExpiresAt if Alarm::Past.sounds(cell, settings) => {
                draft.withhold_password(MUST_CHANGE)
            }
            Self::SecondFactor
                if cell.blocks(false, settings).map_or(cell.says_something(), |off| !off) =>
            {
                draft.note(SECOND_FACTOR);
            }
            Self::TotpSecret if cell.says_something() => {
                draft.add_totp(totp::parse(&cell.word()?))?
            }
            Self::Factors => match factors(cell)? {
                given if settings.second_factors => draft.row.factors = Some(given),
                given if given.is_empty() => {}
                _ => draft.leave_out_factors(),
            },
            Self::InternalUserType => patch.internal_user_type = Edit::Set(cell.word()?.parse()?),
            Self::Type => patch.user_type = Edit::Set(words::user_type(&cell.word()?)?),
            Self::UserSource => patch.user_source = Edit::Set(cell.integer()?),
            Self::UserDesc => patch.user_desc = Edit::Set(cell.text()?),
            Self::OpenId => patch.open_id = Edit::Set(cell.unmangled()?),
            Self::CorpId => patch.corp_id = Edit::Set(cell.unmangled()?),
            Self::ParentUserId => patch.parent_user_id = Edit::Set(cell.id()?),
            Self::MainDep => {
                with_first(cell, |cell| cell.unmangled().map(|id| patch.main_dep = Edit::Set(id)))?
            }
            Self::Sort => {
                with_first(cell, |cell| cell.integer().map(|sort| patch.sort = Edit::Set(sort)))?
            }
            Self::Anonymous | Self::MustChangePassword | Self::SecondFactor | Self::TotpSecret => {}
            Self::PasswordExpiresAt | Self::Country | Self::CallingCode => {}
            Self::Own(_) | Self::Ignored | Self::Unknown(_) => {}
        }
        Ok(())
    }
}

/// From a yes or no, a word, or the time at which it happened.
fn is_verified(cell: &Cell, settings: &Settings) -> Result<bool, Reason> {
    cell.value.as_str().and_then(words::verified).map_or_else(|| cell.happened(settings), Ok)
}

fn ownership(cell: &Cell) -> Result<userme_domain::Ownership, Reason> {
    let unreadable = |_| Reason("is not as userme's export writes it".into());
    serde_json::from_value(cell.nested()?.into_owned()).map_err(unreadable)
}

fn factors(cell: &Cell) -> Result<userme_domain::Factors, Reason> {
    let unreadable = |_| Reason("is not as userme's export writes it".into());
    serde_json::from_value(cell.nested()?.into_owned()).map_err(unreadable)
}

fn status(word: &str) -> Result<Status, Reason> {
    match words::status(word) {
        // Systems disagree on which number is the good one.
        Err(_) if words::boolean(word).is_some() => refuse(word, "could mean active or blocked"),
        status => Ok(status?),
    }
}

/// Where one value is expected, a list gives its first.
fn with_first(cell: &Cell, read: impl FnOnce(&Cell) -> Result<(), Reason>) -> Result<(), Reason> {
    match &cell.value {
        Value::Array(items) => items.first().map_or(Ok(()), |first| read(&first.clone().into())),
        _ => read(cell),
    }
}

/// A list of plain values is joined with commas.
fn meta_text(cell: &Cell) -> Result<Option<String>, Reason> {
    Ok(match &cell.value {
        Value::Array(items) if items.is_empty() => None,
        Value::Array(_) if let Ok(words) = lists::words(cell) => Some(words.join(",")),
        Value::Array(_) | Value::Object(_) => lists::meta_text(&cell.value),
        _ => Some(cell.text()?),
    })
}
