//! The name by which a dry run shows a field, and `--map` takes it.

use super::{
    draft::NameRank,
    field::Field::{self, *},
};

/// `None` for a column that is left out.
pub(crate) fn label(field: &Field) -> Option<String> {
    let label = match field {
        Sub => "sub",
        UserId => "user_id",
        Name(NameRank::Nickname) => "nickname",
        Name(_) => "name",
        FirstName => "first_name",
        LastName => "last_name",
        Picture => "picture",
        Username => "username",
        Email => "email",
        EmailVerified => "email_verified",
        Phone => "phone_number",
        Country | CallingCode => "phone_country",
        Providers | Identities => "providers",
        Status => "status",
        BlockedBy => "blocked_by",
        Enabled => "enabled",
        Disabled => "blocked",
        BannedUntil => "banned_until",
        ExpiresAt => "expires_at",
        Deleted => "deleted",
        Anonymous => "is_anonymous",
        Gender => "gender",
        Groups => "groups",
        Meta => "meta",
        CreatedAt => "created_at",
        UpdatedAt => "updated_at",
        PasswordUpdatedAt => "password_updated_at",
        LastLogin => "last_login",
        SignedOutAt => "signed_out_at",
        HasPassword => "has_password",
        PasswordHash | Password => "password_hash",
        MustChangePassword => "must_change_password",
        PasswordExpiresAt => "password_expires_at",
        InternalUserType => "internal_user_type",
        Type => "type",
        UserSource => "user_source",
        UserDesc => "user_desc",
        OpenId => "open_id",
        CorpId => "corp_id",
        ParentUserId => "parent_user_id",
        MainDep => "main_dep",
        Sort => "sort",
        Own("") => return None,
        Own(label) => label,
        MetaKey(key) => return Some(format!("meta.{key}")),
        PasswordRecipe | SecondFactor | Ignored | Unknown(_) => return None,
    };
    Some(label.to_owned())
}
