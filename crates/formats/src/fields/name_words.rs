//! A column's name as words, for names that no list has.

/// What a column may be about in place of the account, as in `newsletter_disabled`.
const OTHER_SUBJECTS: &str = "mfa 2fa totp otp factor newsletter notification notifications notify \
    marketing ads comment comments chat message messages post posts email emails mail sms phone \
    subscription plan trial payment billing invoice order token session code cookie tracking sync \
    backup avatar theme marital users ids words domains ips password passwd pwd self \
    密码 邮箱 邮件 短信 通知 评论 发言 发帖 订阅 支付 订单 婚姻 试用 验证码 令牌";
/// These make a name about the account after all, as in `email_login_disabled`.
const SIGN_IN: &str = "login logon signin account 登录 登陆 账号 帐号 账户";
const PASSWORD: &str = "password passwd pwd 密码";

pub(crate) struct NameWords {
    words: Vec<String>,
    pub(crate) joined: String,
}

impl NameWords {
    /// Splits `isAccountLocked`, `is_account_locked` or "Is account locked?" alike.
    pub(crate) fn new(name: &str) -> Self {
        let mut spaced = String::new();
        for (c, previous) in name.chars().zip([' '].into_iter().chain(name.chars())) {
            if c.is_uppercase() && previous.is_lowercase() {
                spaced.push(' ');
            }
            spaced.extend(c.to_lowercase());
        }
        let words = spaced.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        let words: Vec<String> = words.map(str::to_owned).collect();
        Self { joined: words.concat(), words }
    }

    /// Whether one of the words of `list` is a word of the name. Chinese has no spaces, so its
    /// words count anywhere.
    pub(crate) fn has_word(&self, list: &str) -> bool {
        list.split(' ').any(|word| match word.is_ascii() {
            true => self.words.iter().any(|own| own == word),
            false => self.joined.contains(word),
        })
    }

    /// Whether one of the words of `list` occurs anywhere in the name.
    pub(crate) fn has_stem(&self, list: &str) -> bool {
        list.split(' ').any(|stem| self.joined.contains(stem))
    }

    /// Whether the name is made of words from the lists and nothing else. It need not show where
    /// they meet: `ISLOGINENABLED` has three.
    pub(crate) fn is_made_of(&self, lists: &[&str]) -> bool {
        let mut reached = vec![false; self.joined.len() + 1];
        reached[0] = true;
        for (start, _) in self.joined.char_indices() {
            if !reached[start] {
                continue;
            }
            for word in lists.iter().flat_map(|list| list.split(' ')) {
                if self.joined[start..].starts_with(word) {
                    reached[start + word.len()] = true;
                }
            }
        }
        !self.joined.is_empty() && reached[self.joined.len()]
    }

    pub(crate) fn is_about_something_else(&self) -> bool {
        self.has_word(OTHER_SUBJECTS) && !self.has_word(SIGN_IN)
    }

    pub(crate) fn is_about_password(&self) -> bool {
        self.has_stem(PASSWORD)
    }
}
