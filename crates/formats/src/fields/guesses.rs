//! Names that are made of a field's usual words, such as `mobilePhoneNumber` or `bcrypt_password`.

use super::{field::Field, name_words::NameWords};

const OWNER: &str = "user member account login primary main 用户 员工 登录 绑定";
const PASSWORD: &str = "password passwd pwd 密码";
const HASH: &str = "hash hashed digest encrypted crypted crypt bcrypt argon2 argon2id scrypt \
    pbkdf2 哈希 散列 加密 密文";
const CHANGE: &str = "change reset update renew new 修改 更改 重置 改";
const DUTY: &str = "required requires require must forced force needs need needed should next first \
    需要 需 必须 须 强制 首次 下次";
const DUTY_FILLERS: &str = "is to on at upon login logon signin sign in flag user 是否 登录 时";
const UNUSABLE: &str = "temporary temp expired disabled locked 临时 初始 已过期 过期";

/// It counts only if no other column has the field.
pub(crate) fn field(name: &str) -> Option<Field> {
    let name = NameWords::new(name);
    if name.is_about_password() {
        return password_field(&name);
    }
    let is = |stems: &str, others: &str| {
        name.has_stem(stems) && name.is_made_of(&[stems, others, OWNER])
    };
    if is("mobile cell phone 手机", "number num no 号码 号") && !name.joined.starts_with("no")
    {
        Some(Field::Phone)
    } else if is("email mail 邮箱", "address addr 地址") {
        Some(Field::Email)
    } else if is(
        "dial calling 区号",
        "dialing dialling code prefix country phone mobile 国际 手机 电话 国家",
    ) || is("prefix country region iso cc 国家", "phone mobile 手机")
        && name.has_stem("phone mobile 手机")
        || is("countrycode 国家代码 国家码", "phone mobile 手机")
    {
        Some(Field::CallingCode)
    } else if is("country 国家", "iso iso2 code name region or 地区 或") {
        Some(Field::Country)
    } else {
        None
    }
}

fn password_field(name: &NameWords) -> Option<Field> {
    let is = |lists: &[&str]| name.is_made_of(&[&[PASSWORD], lists].concat());
    // `temp_password` holds a password, and `is_temp_password` says something about one.
    let is_a_question = ["is", "是否", "password", "pwd", "密码"]
        .iter()
        .any(|start| name.joined.starts_with(start));
    // `password_reset` may be the time of the last one.
    let is_an_order =
        name.has_stem(DUTY) || ["change", "reset"].iter().any(|verb| name.joined.starts_with(verb));
    if is(&[HASH, OWNER]) {
        Some(Field::Password)
    } else if name.has_stem(CHANGE) && is_an_order && is(&[CHANGE, DUTY, DUTY_FILLERS])
        || name.has_stem(UNUSABLE) && is_a_question && is(&[UNUSABLE, "is has 是否"])
    {
        Some(Field::MustChangePassword)
    } else if name.has_stem("expir 过期 到期")
        && is(&["expires expiry expiration expire at on date time 过期 到期 时间 日期"])
    {
        Some(Field::PasswordExpiresAt)
    } else {
        None
    }
}
