//! Unknown columns that may say that a user must be kept out.

use userme_domain::Status;

use super::{cell::Cell, settings::Settings, words};

/// Found anywhere in a name.
const STEMS: [&str; 52] = [
    "prohibit",
    "blocked",
    "blacklist",
    "blocklist",
    "banned",
    "disabled",
    "deactiv",
    "inactiv",
    "suspen",
    "locked",
    "lockout",
    "deleted",
    "deletion",
    "removed",
    "archived",
    "terminat",
    "frozen",
    "revoked",
    "deprovision",
    "trashed",
    "discarded",
    "offboard",
    "gesperrt",
    "deaktiviert",
    "gelöscht",
    "bloqu",
    "désactiv",
    "desactiv",
    "supprim",
    "eliminad",
    "блокир",
    "удал",
    "禁用",
    "禁止",
    "停用",
    "封禁",
    "封号",
    "冻结",
    "凍結",
    "锁定",
    "鎖定",
    "删除",
    "刪除",
    "削除",
    "注销",
    "离职",
    "黑名单",
    "無効",
    "退会",
    "정지",
    "삭제",
    "탈퇴",
];
/// Too short to be told from "bank" or "clock", unless they are a word of the name.
const WORDS: [&str; 10] =
    ["block", "ban", "lock", "del", "delete", "disable", "remove", "freeze", "closed", "denied"];
const ALLOWS: [&str; 18] = [
    "enabled",
    "enable",
    "active",
    "activated",
    "allowed",
    "allow",
    "approved",
    "valid",
    "can",
    "启用",
    "有效",
    "在职",
    "aktiv",
    "actif",
    "activo",
    "ativo",
    "attivo",
    "actief",
];
/// They leave a name about the whole account, unlike "newsletter" in `newsletter_enabled`.
const FILLERS: [&str; 13] = [
    "is", "account", "acct", "user", "member", "flag", "login", "logon", "log", "sign", "signin",
    "in", "access",
];

const ACCOUNT_DISABLED: i64 = 2;
/// Windows counts tenths of a microsecond from 1601.
const WINDOWS_1970: i64 = 116_444_736_000_000_000;

/// The kind of value that keeps a user out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Alarm {
    /// Such as `account_closed`.
    Yes,
    /// Such as `can_login`.
    No,
    /// Such as `account_expires`.
    Past,
    /// Such as `employment_status`.
    Status,
    /// Active Directory's `userAccountControl`.
    ControlBits,
}

impl Alarm {
    pub(crate) fn of(name: &str) -> Option<Self> {
        let words = split(name);
        let joined = words.concat();
        let has = |stems: &[&str]| stems.iter().any(|stem| joined.contains(stem));
        let telling: Vec<&str> = words
            .iter()
            .map(|word| word.trim_start_matches("是否"))
            .filter(|word| !FILLERS.contains(word))
            .collect();
        let is_negated = has(&["nonlocked", "notlocked", "nonexpired", "notblocked", "notdeleted"]);
        if joined == "useraccountcontrol" {
            Some(Self::ControlBits)
        } else if is_negated || matches!(telling[..], [word] if ALLOWS.contains(&word)) {
            Some(Self::No)
        } else if has(&["unlock", "unblock", "unban", "undelete"]) {
            None
        } else if has(&STEMS) || words.iter().any(|word| WORDS.contains(&word.as_str())) {
            Some(Self::Yes)
        } else if has(&["expir", "validuntil", "enddate", "过期", "到期"]) {
            (!has(&["token", "session", "code", "otp", "trial", "plan", "subscription"]))
                .then_some(Self::Past)
        } else {
            has(&["status", "state", "standing", "状态", "狀態", "状態", "статус"])
                .then_some(Self::Status)
        }
    }

    pub(crate) fn sounds(self, cell: &Cell, settings: &Settings) -> bool {
        let status = cell.word().ok().filter(|word| words::boolean(word).is_none());
        let status = status.and_then(|word| words::status(&word).ok());
        let number = || cell.word().ok()?.parse::<i64>().ok();
        match self {
            Self::ControlBits => number().is_none_or(|bits| bits & ACCOUNT_DISABLED != 0),
            Self::Yes => cell.says_something() && status != Some(Status::Active),
            Self::No => cell.blocks(false, settings).unwrap_or(false),
            Self::Past => {
                cell.boolean().unwrap_or(false)
                    || matches!(cell.time(settings), Ok(Some(time)) if time <= settings.now)
                    || number().is_some_and(|ticks| {
                        (WINDOWS_1970..=WINDOWS_1970 + settings.now.timestamp() * 10_000_000)
                            .contains(&ticks)
                    })
            }
            Self::Status => {
                let is_alarming = |word: &str| Self::of(word) == Some(Self::Yes);
                status == Some(Status::Blocked)
                    || (status.is_none() && cell.word().is_ok_and(|word| is_alarming(&word)))
            }
        }
    }

    /// The field to give `--map`.
    pub(crate) fn field(self) -> &'static str {
        match self {
            Self::Yes | Self::ControlBits => "blocked",
            Self::No => "enabled",
            Self::Past => "expires_at",
            Self::Status => "status",
        }
    }
}

/// The words of `isAccountLocked`, `is_account_locked` or "Is account locked?", in lower case.
fn split(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (c, previous) in name.chars().zip([' '].into_iter().chain(name.chars())) {
        if c.is_uppercase() && previous.is_lowercase() {
            spaced.push(' ');
        }
        spaced.extend(c.to_lowercase());
    }
    spaced
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
}
