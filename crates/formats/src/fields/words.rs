//! The words that files use for yes and no, for a status and for a kind of user.

use userme_domain::{Invalid, Status, UserType};

pub(crate) fn boolean(word: &str) -> Option<bool> {
    match word.to_lowercase().as_str() {
        "true" | "t" | "yes" | "y" | "1" | "1.0" | "on" | "✓" | "✔" | "√" => Some(true),
        "是" | "真" | "wahr" | "vrai" | "ja" | "oui" | "sí" | "si" | "sim" | "да" => {
            Some(true)
        }
        "false" | "f" | "no" | "n" | "0" | "0.0" | "off" => Some(false),
        "否" | "假" | "falsch" | "faux" | "nein" | "non" | "não" | "нет" => Some(false),
        _ => None,
    }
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
    ["never", "0000-00-00", "0001-01-01T00:00:00Z", "从未"].into_iter().any(starts)
        || ["0", "-", "--", "—", "n/a", "none", "nat", "无"]
            .iter()
            .any(|none| word.eq_ignore_ascii_case(none))
}

/// Another system's word for a status.
pub(crate) fn status(word: &str) -> Result<Status, Invalid> {
    word.parse().or_else(|unknown| match word.to_lowercase().replace(['_', '-'], " ").as_str() {
        "enabled" | "activated" | "normal" | "true" => Ok(Status::Active),
        "正常" | "启用" | "已启用" | "激活" | "已激活" | "活跃" | "在职" | "未禁用" => {
            Ok(Status::Active)
        }
        "disabled" | "banned" | "suspended" | "locked" | "locked out" | "inactive" | "false" => {
            Ok(Status::Blocked)
        }
        "deactivated" | "deprovisioned" | "archived" | "terminated" | "frozen" | "expired" => {
            Ok(Status::Blocked)
        }
        "deleted" | "removed" | "revoked" | "closed" => Ok(Status::Blocked),
        "禁用" | "已禁用" | "停用" | "已停用" | "封禁" | "已封禁" | "冻结" | "已冻结" | "锁定" => {
            Ok(Status::Blocked)
        }
        "已锁定" | "离职" | "已离职" | "注销" | "已注销" | "删除" | "已删除" | "已退出" => {
            Ok(Status::Blocked)
        }
        "invited" | "unconfirmed" | "待审核" | "待激活" | "未激活" | "审核中" => {
            Ok(Status::Pending)
        }
        _ => Err(unknown),
    })
}

pub(crate) fn user_type(word: &str) -> Result<UserType, Invalid> {
    word.parse().or_else(|unknown| match word.to_lowercase().as_str() {
        "internaluser" | "employee" | "staff" | "内部" | "内部用户" => Ok(UserType::Internal),
        "externaluser" | "guest" | "外部" | "外部用户" => Ok(UserType::External),
        _ => Err(unknown),
    })
}
