//! What every template is given: the request's language, session and query, and formatting helpers.

use actix_web::HttpRequest;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use userme_domain::{Profile, Status, Sub, Timestamp};
use userme_web::{CsrfToken, Form, Language};

const IN_PATH: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_');

pub(crate) struct PageContext {
    pub(crate) language: Language,
    /// The signed-in administrator's name, or `None` before sign-in.
    pub(crate) admin: Option<String>,
    /// `None` before sign-in. Each form includes it through `parts/csrf.html`.
    pub(crate) csrf_token: Option<CsrfToken>,
    pub(crate) query: Form,
    path: String,
}

impl PageContext {
    pub(crate) fn of(request: &HttpRequest) -> Self {
        Self {
            language: Language::of(request),
            admin: None,
            csrf_token: None,
            query: Form::from_query(request),
            path: request.path().to_owned(),
        }
    }

    pub(crate) fn say<'a>(&self, english: &'a str, chinese: &'a str) -> &'a str {
        if self.language == Language::Chinese { chinese } else { english }
    }

    /// A link to this page with one query parameter changed, and those that apply only once left out.
    pub(crate) fn url_with(&self, name: &str, value: &str) -> String {
        let kept = self
            .query
            .pairs()
            .filter(|(given, _)| ![name, Language::PARAMETER, "done", "key"].contains(given));
        let mut query = form_urlencoded::Serializer::new(String::new());
        format!("?{}", query.extend_pairs(kept).append_pair(name, value).finish())
    }

    pub(crate) fn in_section(&self, section: &str) -> bool {
        self.path.split('/').nth(2).unwrap_or_default() == section
    }

    /// The success message for the action that redirected here.
    pub(crate) fn notice(&self) -> Option<&str> {
        Some(match self.query.get("done") {
            "save" => self.say("Saved.", "已保存。"),
            "create" => self.say("The user has been created.", "用户已创建。"),
            "block" => self.say(
                "Blocked. Their next request will be refused.",
                "已封禁，该用户的下一个请求即会被拒绝。",
            ),
            "unblock" => self.say("Unblocked.", "已解除封禁。"),
            "password" => self.say(
                "The password is set, and the user is signed out everywhere.",
                "密码已设置，该用户已在所有设备上退出。",
            ),
            "sign-out" => self.say("Signed out everywhere.", "已在所有设备上退出。"),
            "end-device" => self.say("That device is signed out.", "该设备已退出。"),
            "link" => self.say("Linked.", "已关联。"),
            "unlink" => self.say("Unlinked.", "已解除关联。"),
            "delete" => self.say("The user has been deleted.", "用户已删除。"),
            _ => return None,
        })
    }

    pub(crate) fn status(&self, status: &Status) -> &'static str {
        match status {
            Status::Active => self.say("Active", "正常"),
            Status::Blocked => self.say("Blocked", "已封禁"),
            Status::Pending => self.say("Pending", "待审核"),
            Status::Default => self.say("Default", "默认"),
        }
    }

    /// The label of an audit action or sign-in method. An unknown name is shown as it is.
    pub(crate) fn term<'a>(&self, name: &'a str) -> &'a str {
        match name {
            "create" => self.say("Created", "创建"),
            "update" => self.say("Edited", "修改"),
            "block" => self.say("Blocked", "封禁"),
            "unblock" => self.say("Unblocked", "解除封禁"),
            "sign_out" => self.say("Signed out", "退出登录"),
            "set_password" => self.say("Password set", "设置密码"),
            "delete" => self.say("Deleted", "删除"),
            "import" => self.say("Imported", "导入"),
            "password" => self.say("Password", "密码"),
            "email" => self.say("Email code", "邮箱验证码"),
            "phone" => self.say("SMS code", "短信验证码"),
            "anonymous" => self.say("Anonymous", "匿名"),
            "custom" => self.say("Ticket", "自定义登录"),
            "link" => self.say("One-time link", "一次性链接"),
            other => other,
        }
    }

    pub(crate) fn time(&self, time: &Timestamp) -> String {
        time.format("%Y-%m-%d %H:%M").to_string()
    }

    pub(crate) fn time_or_dash(&self, time: &Option<Timestamp>) -> String {
        time.as_ref().map_or("—".into(), |time| self.time(time))
    }

    /// Formats a count with a comma between thousands.
    pub(crate) fn number(&self, number: impl ToString) -> String {
        let mut digits = number.to_string();
        for place in (1..digits.len()).rev().skip(2).step_by(3) {
            digits.insert(place, ',');
        }
        digits
    }

    pub(crate) fn user_path(&self, sub: &Sub) -> String {
        format!("/console/users/{}", utf8_percent_encode(sub.as_str(), IN_PATH))
    }

    /// The user's name, or else their username, email or id.
    pub(crate) fn display_name<'a>(&self, profile: &'a Profile) -> &'a str {
        let name = profile.name.as_deref().filter(|name| !name.trim().is_empty());
        let username = profile.username.as_ref().map(|name| name.as_str());
        name.or(username)
            .or(profile.email.as_ref().map(|email| email.as_str()))
            .unwrap_or(profile.sub.as_str())
    }

    pub(crate) fn or_dash(&self, value: &Option<impl ToString>) -> String {
        value.as_ref().map_or("—".into(), ToString::to_string)
    }
}
