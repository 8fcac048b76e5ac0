//! The words that files use for yes and no, for a status and for a kind of user.

use userme_domain::{Invalid, Status, UserType};

use crate::guard::may_be_grouped;

const WINDOWS_NEVER: &str = "9223372036854775807";

pub(crate) fn boolean(word: &str) -> Option<bool> {
    match word.to_lowercase().as_str() {
        "true" | "t" | "yes" | "y" | "1" | "on" | "✓" | "✔" | "√" => Some(true),
        "是" | "真" | "wahr" | "vrai" | "ja" | "oui" | "sí" | "si" | "sim" | "да" => {
            Some(true)
        }
        "false" | "f" | "no" | "n" | "0" | "off" => Some(false),
        "否" | "假" | "falsch" | "faux" | "nein" | "non" | "não" | "нет" => Some(false),
        other => small_number(other).filter(|number| *number < 2).map(|number| number == 1),
    }
}

/// A code such as 2, also as a spreadsheet writes it: `2.0`, `2,00` or `2.00E+00`.
pub(crate) fn small_number(word: &str) -> Option<u16> {
    if !word.starts_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let number: f64 = word.replace(',', ".").parse().ok()?;
    let small = number as u16;
    // `1,000` is more likely a thousand.
    (f64::from(small) == number && !may_be_grouped(word)).then_some(small)
}

pub(crate) fn verified(word: &str) -> Option<bool> {
    match word.to_lowercase().as_str() {
        "verified" | "confirmed" | "已验证" | "已认证" => Some(true),
        "unverified" | "not verified" | "unconfirmed" | "pending" | "未验证" | "未认证" => {
            Some(false)
        }
        _ => None,
    }
}

/// What stands where there is no time to give.
pub(crate) fn is_no_time(word: &str) -> bool {
    let starts =
        |start: &str| word.get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start));
    ["never", "0000-00-00", "0001-01-01", "从未"].into_iter().any(starts)
        || ["0", "-", "--", "—", "n/a", "none", "nat", "nan", "#n/a", "无", WINDOWS_NEVER]
            .iter()
            .any(|none| word.eq_ignore_ascii_case(none))
}

/// Another system's word for a status.
pub(crate) fn status(word: &str) -> Result<Status, Invalid> {
    word.parse().or_else(|unknown| {
        let lower = word.to_lowercase().replace(['_', '-'], " ");
        // Enums repeat their own name, as in `USER_STATE_LOCKED`.
        let prefixes = ["user ", "account ", "member ", "employee ", "state ", "status "];
        let bare = prefixes
            .iter()
            .fold(lower.as_str(), |rest, prefix| rest.strip_prefix(prefix).unwrap_or(rest));
        other_status(bare).ok_or(unknown)
    })
}

/// Like [`status`], but `true` and `false` are none: their meaning depends on the column.
pub(crate) fn named_status(word: &str) -> Option<Status> {
    status(word).ok().filter(|_| boolean(word).is_none())
}

#[rustfmt::skip]
fn other_status(word: &str) -> Option<Status> {
    Some(match word {
        "active" | "enabled" | "activated" | "normal" | "true" | "confirmed" | "approved" | "ok"
        | "unlocked" | "unblocked" | "not blocked" | "not banned" | "not locked" | "employed"
        | "probation" | "on probation" | "probationary" | "on leave" | "notice period"
        | "正常" | "启用" | "已启用" | "激活" | "已激活" | "活跃" | "有效" | "未禁用" | "未锁定" | "未冻结"
        | "未封禁" | "未删除" | "未离职" | "在职" | "在職" | "在岗" | "正式" | "转正" | "已转正" | "试用"
        | "试用期" | "試用期" | "实习" | "实习期" | "休假" | "产假" | "待离职" => Status::Active,
        "blocked" | "disabled" | "inactive" | "false" | "deprovisioned"
        | "archived" | "frozen" | "expired" | "deleted" | "removed" | "revoked" | "closed" | "left"
        | "retired" | "former" | "禁用" | "已禁用" | "停用" | "已停用"
        | "删除" | "已删除" | "已退出" | "退休" | "已退休" | "无效" | "denied"
        | "/sbin/nologin" | "/usr/sbin/nologin" | "/bin/false" => Status::Blocked,
        "pending" | "invited" | "unconfirmed" | "initial" | "staged" | "待审核" | "待激活" | "未激活"
        | "审核中" | "待入职" => Status::Pending,
        _ => is_ban(word).then_some(Status::Blocked)?,
    })
}

/// A value that is about a person whatever its column, unlike "disabled", which may be a setting.
#[rustfmt::skip]
pub(crate) fn is_ban(word: &str) -> bool {
    [
        "banned", "blocked", "blacklisted", "forbidden", "suspended", "deactivated", "terminated",
        "resigned", "dismissed", "fired", "offboarded", "leaver", "封禁", "已封禁", "封号", "已封号",
        "拉黑", "已拉黑", "黑名单", "离职", "已离职", "離職", "辞职", "辞退", "已辞退", "开除", "注销", "已注销",
        "locked", "locked out", "锁定", "已锁定", "冻结", "已冻结",
        "former employee", "ex-employee", "前员工",
    ]
    .iter()
    .any(|ban| word.eq_ignore_ascii_case(ban))
}

/// What database tools write for no value.
pub(crate) fn is_null(word: &str) -> bool {
    matches!(
        word,
        "NULL" | "null" | "\\N" | "(null)" | "(NULL)" | "<null>" | "<NULL>" | "[null]" | "[NULL]"
    )
}

/// What spreadsheets and scripts write for no value.
pub(crate) fn is_missing(word: &str) -> bool {
    matches!(word, "NaN" | "#N/A" | "N/A" | "n/a" | "<NA>" | "None" | "undefined")
}

pub(crate) fn user_type(word: &str) -> Result<UserType, Invalid> {
    word.parse().or_else(|unknown| match word.to_lowercase().as_str() {
        "internaluser" | "employee" | "staff" | "内部" | "内部用户" => Ok(UserType::Internal),
        "externaluser" | "guest" | "外部" | "外部用户" => Ok(UserType::External),
        _ => Err(unknown),
    })
}
