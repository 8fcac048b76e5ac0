//! The names of columns that mean the same in every source, in their plain form.

use super::{
    draft::NameRank,
    field::Field::{self, *},
};

pub(crate) fn usual(plain: &str) -> Option<Field> {
    Some(match plain {
        "sub" | "id" | "uid" | "uuid" | "用户id" | "用户编号" => Sub,
        "userid" => UserId,
        "fullname" | "realname" | "姓名" | "真实姓名" => Name(NameRank::Real),
        "name" => Name(NameRank::Plain),
        "displayname" => Name(NameRank::Display),
        "nickname" | "昵称" | "用户昵称" => Name(NameRank::Nickname),
        "firstname" | "givenname" => FirstName,
        "lastname" | "familyname" | "surname" => LastName,
        "picture" | "avatar" | "avatarurl" | "头像" => Picture,
        "username" | "login" | "用户名" | "账号" | "帐号" | "登录名" => Username,
        "email" | "emailaddress" | "mail" | "邮箱" | "电子邮箱" | "电子邮件" | "邮箱地址" => {
            Email
        }
        "emailverified" => EmailVerified,
        "phoneverified" | "phonenumberverified" => PhoneVerified,
        "phonenumber" | "phone" | "mobile" | "手机号" | "手机号码" | "手机" | "电话"
        | "联系电话" => Phone,
        "providers" => Providers,
        "identities" | "federatedidentities" => Identities,
        "status" | "userstatus" | "状态" | "用户状态" | "账号状态" => Status,
        "enabled" | "active" | "isactive" | "是否启用" => Enabled,
        "blocked" | "isblocked" | "disabled" | "isdisabled" | "banned" | "locked" | "suspended"
        | "inactive" | "是否禁用" => Disabled,
        "banneduntil" => BannedUntil,
        "deleted" | "deletedat" => Deleted,
        "isanonymous" => Anonymous,
        "gender" | "sex" | "性别" => Gender,
        "groups" | "group" | "roles" | "role" | "realmroles" | "角色" | "用户组" | "分组" => {
            Groups
        }
        "meta" | "attributes" | "usermetadata" | "rawusermetadata" => Meta,
        "department" | "部门" => Field::meta("department"),
        "position" | "职位" => Field::meta("position"),
        "createdat" | "createtime" | "createdtimestamp" | "创建时间" | "注册时间" => {
            CreatedAt
        }
        "updatedat" | "updatetime" | "更新时间" => UpdatedAt,
        "passwordupdatedat" | "lastpasswordreset" => PasswordUpdatedAt,
        "lastlogin" | "lastsigninat" | "最后登录时间" | "最近登录时间" => LastLogin,
        "signedoutat" => SignedOutAt,
        "passwordhash" | "encryptedpassword" => PasswordHash,
        "password" | "密码" => Password,
        "haspassword" => HasPassword,
        "internalusertype" => InternalUserType,
        "type" | "usertype" | "类型" | "用户类型" => Type,
        "usersource" => UserSource,
        "userdesc" | "description" | "描述" | "备注" => UserDesc,
        "openid" | "wxopenid" => OpenId,
        "corpid" => CorpId,
        "parentuserid" => ParentUserId,
        "maindep" => MainDep,
        "sort" | "排序" => Sort,
        _ => return None,
    })
}

/// Names that count only if no other column has their field.
pub(crate) fn rarer(plain: &str) -> Option<Field> {
    Some(match plain {
        "loginname" | "userlogin" | "accountname" | "samaccountname" | "userprincipalname" => {
            Username
        }
        "objectid" | "objectguid" => Sub,
        "phonecountry" => CallingCode,
        "primaryemail" | "useremail" | "workemail" | "企业邮箱" | "个人邮箱" => Email,
        "phoneconfirmedat"
        | "phoneverifiedat"
        | "phoneconfirmed"
        | "phonenumberconfirmed"
        | "isphoneverified"
        | "mobileverified"
        | "mobilephoneverified"
        | "mobileverifiedat" => PhoneVerified,
        "emailconfirmedat" | "emailverifiedat" | "emailconfirmed" | "isemailverified" => {
            EmailVerified
        }
        "mobilephone" | "mobilenumber" | "cellphone" => Phone,
        "photourl" | "imageurl" => Picture,
        "accountstatus" | "帐号状态" => Status,
        "isenabled" | "accountenabled" | "enable" | "启用" => Enabled,
        "isbanned" | "islocked" | "issuspended" | "deactivated" | "isdeactivated" | "archived"
        | "blocksignin" | "禁用" | "停用" => Disabled,
        "blockedat" | "bannedat" | "disabledat" | "lockedat" | "suspendedat" | "deactivatedat" => {
            Disabled
        }
        "blockeduntil" | "lockeduntil" | "suspendeduntil" | "lockoutend" => BannedUntil,
        "isdeleted" | "deletedon" | "deletetime" | "是否删除" | "删除时间" => Deleted,
        "departments" | "dept" | "所在部门" | "所属部门" => Field::meta("department"),
        "jobtitle" | "职务" => Field::meta("position"),
        "lastloginat" | "lastsignin" => LastLogin,
        "passwordchangedat" => PasswordUpdatedAt,
        "passworddigest" | "hashedpassword" => Password,
        "salt"
        | "passwordsalt"
        | "passwordhashfunction"
        | "passwordalgorithm"
        | "hashalgorithm"
        | "盐" => PasswordRecipe,
        "mustchangepassword" | "forcepasswordchange" | "passwordexpired" => MustChangePassword,
        "mfa" | "mfaenabled" | "2fa" | "2faenabled" | "twofactor" | "twofactorenabled"
        | "twofactorsecret" => SecondFactor,
        "totp"
        | "totpenabled"
        | "totpsecret"
        | "otpsecret"
        | "mfasecret"
        | "otprequiredforlogin" => SecondFactor,
        _ => return None,
    })
}

/// The fields that `--map` names in its help. It takes the other names too.
pub(crate) const MAPPABLE: &str = "sub, username, email, email_verified, phone_number, name, first_name, last_name, \
    nickname, picture, gender, groups, status, enabled, blocked, banned_until, expires_at, deleted, password_hash, \
    must_change_password, phone_country, created_at, last_login, meta.KEY or another field of the profile";

/// `prefix` and a key, such as `meta.team`.
pub(crate) fn meta_key(name: &str, prefix: &str) -> Option<Field> {
    let (start, key) = name.split_at_checked(prefix.len())?;
    // The case of a key counts, unless the whole header has had its case changed.
    let key = if start == prefix { key.to_owned() } else { key.to_lowercase() };
    start.eq_ignore_ascii_case(prefix).then_some(MetaKey(key))
}
