//! Unknown columns whose names say that they may keep a user out.

use userme_domain::Status;

use super::{cell::Cell, name_words::NameWords, settings::Settings, words};

/// Found anywhere in a name.
const BAN_STEMS: &str = "prohibit forbid blocked blacklist blocklist denylist banned disabled \
    deactiv inactiv suspen locked lockout deleted deletion removed archived frozen revoked \
    deprovision trashed discarded restricted barred expelled kicked quarantin compromised dormant \
    erased purged destroyed cancelled canceled closed denied paused spammer nologin cannotlogin \
    gesperrt deaktiviert gelöscht bloqu désactiv desactiv supprim eliminad блокир удал \
    禁用 禁止 禁登 停用 停权 停權 停职 暂停 封禁 禁封 封号 封號 封停 封锁 封鎖 被封 冻结 凍結 锁定 鎖定 \
    删除 刪除 削除 注销 註銷 销户 黑名单 黑名單 拉黑 屏蔽 限制登 作废 无效 無効 退会 정지 삭제 탈퇴";
/// Too short to be told from "bank" or "clock", unless they are a word of the name.
const BAN_WORDS: &str =
    "block ban bans lock del delete disable remove freeze deny restrict invalid";
const LEAVER_STEMS: &str = "terminat offboard resign retired retirement dismiss leaver departure \
    departed separation lastworkingday lastdayofwork exemployee formeremployee \
    离职 離職 辞职 辞退 解聘 解雇 开除 退休 离岗 离任 离司 退職";
/// They count only beside fillers: `credits_left` is no leaver.
const LEAVER_WORDS: &str = "left leaving exit exited quit fired former gone";
const LEAVER_FILLERS: &str = "date time at on of company org the";
const ALLOW_WORDS: &str = "enabled enable active activated allowed allow permitted approved valid \
    can may employed current 激活 启用 啟用 有效 在职 在職 在岗 可用 可以 可 能 允许 正常 aktiv actif activo ativo attivo actief";
/// They leave a name about the whole account, unlike "newsletter" in `newsletter_enabled`.
const FILLERS: &str = "is has was to still account acct user member employee staff flag login logon \
    log sign signin in access 是否 已 账号 帐号 账户 用户 员工 登录 登陆 标志 标识 标记";
const STATUS_STEMS: &str = "status state standing lifecycle 状态 狀態 状態 статус";
const NEGATIONS: &str = "not non no un 未 非 不";
/// The name is about a rule for locking or its history, and not about whether the user is locked.
const LOCK_RULES: &str = "lockoutenabled lockenabled lockoutallowed lockable lastlock";
const COUNTS: &str = "count attempts times threshold duration policy can 次数";
const END_STEMS: &str =
    "until expir lockoutend lockend banend suspensionend 到期 截止 截至 过期 结束";
const RELEASE_STEMS: &str = "unlock unblock unban unfreeze 解封 解锁 解冻";

const ACCOUNT_DISABLED: i64 = 2;

/// The kind of value that keeps a user out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Alarm {
    /// Such as `account_closed`.
    Yes,
    /// Such as `termination_date`: any value but a day that is still to come.
    Leaver,
    /// Such as `can_login`.
    No,
    /// Such as `account_expires`.
    Past,
    /// Such as `ban_ends`.
    Future,
    /// Such as `employment_status`.
    Status,
    /// Active Directory's `userAccountControl`.
    ControlBits,
}

impl Alarm {
    /// `name` may be a path in JSON, such as `security.locked`.
    pub(crate) fn of(name: &str) -> Option<Self> {
        let whole = NameWords::new(name);
        // An item of a list, such as one membership, is not the account.
        let is_in_list = name.split('.').skip(1).any(|step| step.parse::<u8>().is_ok());
        if whole.is_about_something_else() || is_in_list {
            return None;
        }
        let last_step = || Self::of_words(&NameWords::new(name.rsplit_once('.')?.1));
        Self::of_words(&whole).or_else(last_step)
    }

    fn of_words(name: &NameWords) -> Option<Self> {
        let is_ban = name.has_stem(BAN_STEMS) || name.has_word(BAN_WORDS);
        let is_leaver = name.has_stem(LEAVER_STEMS)
            || (name.has_stem(LEAVER_WORDS)
                && name.is_made_of(&[LEAVER_WORDS, LEAVER_FILLERS, FILLERS]));
        let allows = |more: &str| {
            name.is_made_of(&[ALLOW_WORDS, FILLERS, more]) && !name.is_made_of(&[FILLERS, more])
        };
        let is_negated =
            name.has_word("not non 未 非") || name.has_stem("nonlocked nonexpired notlocked");
        Some(if name.joined == "useraccountcontrol" {
            Self::ControlBits
        } else if name.has_stem("inactiv") && name.is_made_of(&["inactive", FILLERS, STATUS_STEMS])
        {
            Self::Yes
        } else if allows(STATUS_STEMS) {
            // `valid_to` holds a date, and `valid` a yes or no.
            if name.joined.ends_with("to") { Self::Past } else { Self::No }
        } else if allows(NEGATIONS) {
            Self::Yes
        } else if is_negated && (is_ban || is_leaver || name.has_stem("expired")) {
            Self::No
        } else if name.has_stem(RELEASE_STEMS) {
            name.has_word("at time date on 时间 日期").then_some(Self::Future)?
        } else if name.has_stem(LOCK_RULES) || name.has_word(COUNTS) {
            return None;
        } else if is_ban && (name.has_stem(END_STEMS) || name.has_word("end ends till")) {
            Self::Future
        } else if is_ban {
            Self::Yes
        } else if is_leaver {
            Self::Leaver
        } else if name
            .has_stem("expir validuntil validto enddate contractend 过期 到期 失效 有效期")
        {
            Self::Past
        } else {
            Self::names_a_status(name).then_some(Self::Status)?
        })
    }

    /// Whether the name shows that the column does not say who is kept out.
    pub(crate) fn is_ruled_out(name: &NameWords) -> bool {
        name.is_about_something_else() || name.has_stem(LOCK_RULES)
    }

    pub(crate) fn names_a_status(name: &NameWords) -> bool {
        name.has_stem(STATUS_STEMS) || name.has_word("stat sts")
    }

    pub(crate) fn sounds(self, cell: &Cell, settings: &Settings) -> bool {
        let word = cell.word().unwrap_or_default();
        let status = || words::named_status(&word);
        let is_past = || cell.is_past(settings).ok().flatten();
        let is_ban = || match status() {
            Some(status) => status == Status::Blocked,
            None => sounds_like_a_ban(&word),
        };
        match self {
            Self::ControlBits => {
                word.parse().ok().is_none_or(|bits: i64| bits & ACCOUNT_DISABLED != 0)
            }
            Self::Yes => says_yes(cell),
            Self::Leaver => says_yes(cell) && is_past() != Some(false),
            Self::No => cell.boolean().map_or_else(|_| is_ban(), |yes| !yes),
            Self::Past => cell.boolean().unwrap_or_else(|_| is_past().unwrap_or_else(is_ban)),
            Self::Future => says_yes(cell) && is_past() != Some(true),
            Self::Status => is_ban(),
        }
    }
}

/// Any value but one that means no, in a column such as `ban_reason`.
pub(crate) fn says_yes(cell: &Cell) -> bool {
    let word = cell.word().unwrap_or_default();
    cell.says_something() && words::named_status(&word) != Some(Status::Active)
}

/// For a status that no list has, such as "suspended by admin".
fn sounds_like_a_ban(value: &str) -> bool {
    matches!(Alarm::of_words(&NameWords::new(value)), Some(Alarm::Yes | Alarm::Leaver))
}
