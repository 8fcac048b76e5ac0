//! Which system wrote a file, and what each of its columns or keys means.

use userme_domain::excerpt;

use super::reader::Sink;

/// The system that a file comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Source {
    Userme,
    CloudBase,
    Keycloak,
    Auth0,
    Supabase,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Field {
    Sub,
    UserId,
    Name,
    /// The name, if there is no other.
    Nickname,
    FirstName,
    LastName,
    Picture,
    Username,
    Email,
    EmailVerified,
    EmailConfirmedAt,
    Phone,
    Providers,
    /// Another system's list of linked identities.
    Identities,
    Status,
    Enabled,
    Disabled,
    BannedUntil,
    DeletedAt,
    Anonymous,
    ServiceAccount,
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
    /// Keycloak's list, with the password among others.
    Credentials,
    InternalUserType,
    Type,
    UserSource,
    UserDesc,
    OpenId,
    CorpId,
    ParentUserId,
    MainDep,
    Sort,
    /// Known, and of no use here.
    Ignored,
    Unknown,
}

pub(super) struct Columns {
    pub(super) source: Source,
    pub(super) names: Vec<String>,
    pub(super) fields: Vec<Field>,
}

impl Columns {
    pub(super) fn new(names: Vec<String>, source: Option<Source>) -> Self {
        let plain: Vec<String> = names.iter().map(|name| plain(name)).collect();
        let source = source.unwrap_or_else(|| recognise(&plain));
        let mut fields: Vec<Field> =
            names.iter().zip(&plain).map(|(name, plain)| field(source, name, plain)).collect();
        // `id` beside another id is a row number, and `user_id` alone is the id.
        let is_id = |name: &str| name == "id";
        let named_otherwise =
            |field: &Field, name: &str| !is_id(name) && matches!(field, Field::Sub | Field::UserId);
        if fields.iter().zip(&plain).any(|(field, name)| named_otherwise(field, name)) {
            fields
                .iter_mut()
                .zip(&plain)
                .filter(|(_, name)| is_id(name))
                .for_each(|(field, _)| *field = Field::Unknown);
        }
        if !fields.contains(&Field::Sub) {
            fields
                .iter_mut()
                .filter(|field| **field == Field::UserId)
                .for_each(|field| *field = Field::Sub);
        }
        Self { source, names, fields }
    }

    /// How many of the names are known, or 0 if none of them could name a user.
    pub(super) fn score(&self) -> usize {
        let names_a_user = self
            .fields
            .iter()
            .any(|f| matches!(f, Field::Sub | Field::Username | Field::Email | Field::Phone));
        self.fields.iter().filter(|field| names_a_user && **field != Field::Unknown).count()
    }

    /// Warns of the columns that are left out.
    pub(super) fn announced(self, sink: &mut Sink) -> Self {
        for (name, _) in self
            .names
            .iter()
            .zip(&self.fields)
            .filter(|(name, field)| **field == Field::Unknown && !name.is_empty())
        {
            sink.warn(&format!("\"{}\" is not a known field, and was left out", excerpt(name)));
        }
        self
    }
}

/// Whether any source gives the name a meaning.
pub(super) fn is_column(name: &str) -> bool {
    field(Source::Userme, name, &plain(name)) != Field::Unknown
}

/// In lower case, without spaces, punctuation or a remark in brackets.
fn plain(name: &str) -> String {
    let name = name.split(['(', '（']).next().unwrap_or(name);
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

fn recognise(names: &[String]) -> Source {
    let any = |marks: &[&str]| names.iter().any(|name| marks.contains(&name.as_str()));
    if any(&["sub"]) {
        Source::Userme
    } else if any(&[
        "rawusermetadata",
        "rawappmetadata",
        "encryptedpassword",
        "emailconfirmedat",
        "banneduntil",
    ]) {
        Source::Supabase
    } else if any(&["uid", "uuid"]) && any(&["nickname", "userstatus", "isdisabled", "avatarurl"]) {
        Source::CloudBase
    } else if any(&[
        "createdtimestamp",
        "realmroles",
        "credentials",
        "attributes",
        "federatedidentities",
    ]) {
        Source::Keycloak
    } else if any(&["userid", "id"])
        && any(&["identities", "usermetadata", "appmetadata", "loginscount", "connection"])
    {
        Source::Auth0
    } else {
        Source::Userme
    }
}

fn field(source: Source, name: &str, plain: &str) -> Field {
    if let Some((prefix, key)) = name.trim().split_once('.')
        && ["meta", "user_metadata"].iter().any(|known| prefix.eq_ignore_ascii_case(known))
    {
        // The case of a key counts, unless the whole header has had its case changed.
        return Field::MetaKey(if prefix.contains(char::is_uppercase) {
            key.to_lowercase()
        } else {
            key.to_owned()
        });
    }
    match (source, plain) {
        (Source::CloudBase, "name") => Field::Username,
        (Source::Supabase, "role" | "aud" | "instanceid") => Field::Ignored,
        (Source::Keycloak, "totp" | "notbefore" | "disableablecredentialtypes" | "access") => {
            Field::Ignored
        }
        _ => common_field(plain),
    }
}

fn common_field(plain: &str) -> Field {
    match plain {
        "sub" | "id" | "uid" | "uuid" | "用户id" | "用户编号" => Field::Sub,
        "userid" => Field::UserId,
        "name" | "fullname" | "displayname" | "昵称" | "用户昵称" => Field::Name,
        "nickname" | "姓名" => Field::Nickname,
        "firstname" | "givenname" => Field::FirstName,
        "lastname" | "familyname" | "surname" => Field::LastName,
        "picture" | "avatar" | "avatarurl" | "头像" => Field::Picture,
        "username" | "login" | "用户名" | "账号" | "帐号" | "登录名" => Field::Username,
        "email" | "emailaddress" | "mail" | "邮箱" | "电子邮箱" | "电子邮件" | "邮箱地址" => {
            Field::Email
        }
        "emailverified" => Field::EmailVerified,
        "emailconfirmedat" => Field::EmailConfirmedAt,
        "phonenumber" | "phone" | "mobile" | "手机号" | "手机号码" | "手机" | "电话"
        | "联系电话" => Field::Phone,
        "providers" => Field::Providers,
        "identities" | "federatedidentities" => Field::Identities,
        "status" | "userstatus" | "状态" | "用户状态" | "账号状态" => Field::Status,
        "enabled" | "active" | "isactive" | "是否启用" => Field::Enabled,
        "blocked" | "isblocked" | "disabled" | "isdisabled" | "banned" | "locked" | "suspended"
        | "inactive" | "是否禁用" => Field::Disabled,
        "banneduntil" => Field::BannedUntil,
        "deletedat" => Field::DeletedAt,
        "isanonymous" => Field::Anonymous,
        "serviceaccountclientid" => Field::ServiceAccount,
        "gender" | "sex" | "性别" => Field::Gender,
        "groups" | "group" | "roles" | "role" | "realmroles" | "角色" | "用户组" | "分组" => {
            Field::Groups
        }
        "meta" | "attributes" | "usermetadata" | "rawusermetadata" => Field::Meta,
        "department" | "部门" => Field::MetaKey("department".into()),
        "position" | "职位" => Field::MetaKey("position".into()),
        "createdat" | "createtime" | "createdtimestamp" | "创建时间" | "注册时间" => {
            Field::CreatedAt
        }
        "updatedat" | "updatetime" | "更新时间" => Field::UpdatedAt,
        "passwordupdatedat" | "lastpasswordreset" => Field::PasswordUpdatedAt,
        "lastlogin" | "lastsigninat" | "最后登录时间" | "最近登录时间" => {
            Field::LastLogin
        }
        "signedoutat" => Field::SignedOutAt,
        "passwordhash" | "encryptedpassword" => Field::PasswordHash,
        "password" | "密码" => Field::Password,
        "credentials" => Field::Credentials,
        "haspassword" => Field::HasPassword,
        "internalusertype" => Field::InternalUserType,
        "type" | "usertype" | "类型" | "用户类型" => Field::Type,
        "usersource" => Field::UserSource,
        "userdesc" | "description" | "描述" | "备注" => Field::UserDesc,
        "openid" | "wxopenid" => Field::OpenId,
        "corpid" => Field::CorpId,
        "parentuserid" => Field::ParentUserId,
        "maindep" => Field::MainDep,
        "sort" | "排序" => Field::Sort,
        _ => Field::Unknown,
    }
}
