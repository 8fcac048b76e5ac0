//! What every template is given: the request's language, session and query, and formatting helpers.

use std::ops::Deref;

use actix_web::HttpRequest;
use askama::filters::Safe;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use userme_domain::{Invalid, Profile, Status, Sub, Timestamp};
use userme_web::{CsrfToken, Form, Language, Translator};

use crate::{messages::CATALOG, refusals::explain};

const IN_PATH: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_');

pub(crate) struct PageContext {
    translator: Translator,
    /// The name of whoever is signed in, or `None` before sign-in.
    pub(crate) admin: Option<String>,
    /// Support is not offered what it cannot do.
    pub(crate) is_administrator: bool,
    /// `None` before sign-in. Each form includes it through `parts/csrf.html`.
    pub(crate) csrf_token: Option<CsrfToken>,
    pub(crate) query: Form,
    path: String,
}

/// Gives templates `ctx.t(id)`, `ctx.t_with(id, variables)` and `ctx.language()`.
impl Deref for PageContext {
    type Target = Translator;

    fn deref(&self) -> &Translator {
        &self.translator
    }
}

impl PageContext {
    pub(crate) fn of(request: &HttpRequest) -> Self {
        Self {
            translator: CATALOG.translator(Language::of(request)),
            admin: None,
            is_administrator: false,
            csrf_token: None,
            query: Form::from_query(request),
            path: request.path().to_owned(),
        }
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

    /// The language of the mail that a form asks for, or else that of the page.
    pub(crate) fn mail_language(&self, posted: &Form) -> userme_ports::Language {
        match posted.non_blank("language").unwrap_or(self.language().code()) {
            "zh" => userme_ports::Language::Chinese,
            _ => userme_ports::Language::English,
        }
    }

    pub(crate) fn in_section(&self, section: &str) -> bool {
        self.path.split('/').nth(2).unwrap_or_default() == section
    }

    /// The success message for the action that redirected here.
    pub(crate) fn notice(&self) -> Option<String> {
        Some(match self.query.get("done") {
            "save" => self.t("notice-saved"),
            "create" => self.t("notice-created"),
            "block" => self.t("notice-blocked"),
            "unblock" => self.t("notice-unblocked"),
            "password" => self.t("notice-password-set"),
            "sign-out" => self.t("notice-signed-out"),
            "end-device" => self.t("notice-device-ended"),
            "link" => self.t("notice-linked"),
            "unlink" => self.t("notice-unlinked"),
            "delete" => self.t("notice-deleted"),
            "revoke" => self.t("notice-key-revoked"),
            "unlock" => self.t("notice-unlocked"),
            "invite" => self.t("notice-invited"),
            "note" => self.t("notice-note-added"),
            "remove-note" => self.t("notice-note-removed"),
            "reset-mfa" => self.t("notice-factors-reset"),
            _ => return None,
        })
    }

    pub(crate) fn status(&self, status: &Status) -> String {
        match status {
            Status::Active => self.t("status-active"),
            Status::Blocked => self.t("status-blocked"),
            Status::Pending => self.t("status-pending"),
            Status::Default => self.t("status-default"),
        }
    }

    /// The label of an audit action or sign-in method. An unknown name is shown as it is.
    pub(crate) fn term(&self, name: &str) -> String {
        match name {
            "create" => self.t("action-create"),
            "update" => self.t("action-update"),
            "block" => self.t("action-block"),
            "unblock" => self.t("action-unblock"),
            "sign_out" => self.t("action-sign-out"),
            "set_password" => self.t("action-set-password"),
            "delete" => self.t("action-delete"),
            "import" => self.t("action-import"),
            "export" => self.t("action-export"),
            "unlock" => self.t("action-unlock"),
            "invite" => self.t("action-invite"),
            "add_note" => self.t("action-add-note"),
            "remove_note" => self.t("action-remove-note"),
            "create_key" => self.t("action-create-key"),
            "revoke_key" => self.t("action-revoke-key"),
            "invitation" => self.t("method-invitation"),
            "add_factor" => self.t("action-add-factor"),
            "remove_factor" => self.t("action-remove-factor"),
            "renew_recovery_codes" => self.t("action-renew-recovery-codes"),
            "use_recovery_code" => self.t("action-use-recovery-code"),
            "reset_mfa" => self.t("action-reset-mfa"),
            "second_factor" => self.t("factors-title"),
            "passkey" => self.t("passkey"),
            "password" => self.t("method-password"),
            "email" => self.t("method-email"),
            "phone" => self.t("method-phone"),
            "anonymous" => self.t("method-anonymous"),
            "custom" => self.t("method-ticket"),
            "link" => self.t("method-link"),
            other => other.to_owned(),
        }
    }

    pub(crate) fn refusal(&self, invalid: &Invalid) -> String {
        explain(invalid, self)
    }

    /// A `<time>` in UTC, which the script turns into the viewer's zone.
    pub(crate) fn time(&self, time: &Timestamp) -> Safe<String> {
        Safe(time.format(r#"<time datetime="%FT%TZ">%F %R UTC</time>"#).to_string())
    }

    pub(crate) fn time_or_dash(&self, time: &Option<Timestamp>) -> Safe<String> {
        time.as_ref().map_or(Safe("—".into()), |time| self.time(time))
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
