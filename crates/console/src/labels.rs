//! Words for the names that are stored or sent on the wire, so that none shows raw.

use userme_app::support::{Lock, LockCause};
use userme_domain::BROWSER_CLIENT;
use userme_ports::{SignInEvent, SignInEventKind};
use userme_web::Translator;

use crate::context::PageContext;

/// The label of a field of a user or a form. `None` for a name that is not known here.
pub(crate) fn field_label(text: &Translator, name: &str) -> Option<String> {
    Some(match name {
        "name" => text.t("profile-name"),
        "username" => text.t("profile-username"),
        "email" => text.t("profile-email"),
        "email_verified" => text.t("field-email-verified"),
        "phone_number" => text.t("profile-phone"),
        "status" => text.t("profile-status"),
        "internal_user_type" | "support" => text.t("profile-role"),
        "type" => text.t("profile-type"),
        "main_dep" => text.t("profile-department"),
        "gender" => text.t("profile-gender"),
        "picture" => text.t("profile-picture"),
        "groups" | "group" => text.t("field-groups"),
        "user_desc" => text.t("field-description"),
        "sub" | "user_id" => text.t("delete-id"),
        "user" => text.t("column-user"),
        "providers" | "providers.id" | "providers.provider_user_id" => text.t("providers-heading"),
        "meta" => text.t("field-meta"),
        "created_at" => text.t("user-created"),
        "last_login" => text.t("user-last-sign-in"),
        "password" | "has_password" | "password_updated_at" => text.t("user-password"),
        "signed_out_at" | "sessions" => text.t("field-sessions"),
        "blocked_by" => text.t("field-blocked-by"),
        "ownership" => text.t("field-ownership"),
        "user_source" => text.t("field-source"),
        "open_id" => text.t("field-open-id"),
        "corp_id" => text.t("field-corp-id"),
        "parent_user_id" => text.t("field-parent"),
        "sort" => text.t("field-sort"),
        "action" => text.t("audit-column-change"),
        "factors" => text.t("factors-title"),
        "file" => text.t("field-file"),
        "search" | "order" => text.t("users-search-button"),
        "cursor" => text.t("field-cursor"),
        "client" => text.t("field-client"),
        "phone_region" => text.t("field-region"),
        "selection" => text.t("field-selection"),
        "reason" => text.t("field-reason"),
        "text" | "notes" => text.t("field-notes"),
        "scope" => text.t("field-scope"),
        "key_name" => text.t("keys-name"),
        "ttl" => text.t("field-ttl"),
        "keys" => text.t("field-keys"),
        _ => return None,
    })
}

impl PageContext {
    pub(crate) fn field(&self, name: &str) -> String {
        field_label(self, name).unwrap_or_else(|| name.replace('_', " "))
    }

    /// The labels of changed fields, each once.
    pub(crate) fn fields(&self, names: &[impl AsRef<str>]) -> String {
        let mut labels = Vec::new();
        for label in names.iter().map(|name| self.field(name.as_ref())) {
            if !labels.contains(&label) {
                labels.push(label);
            }
        }
        labels.join(" · ")
    }

    pub(crate) fn event(&self, event: &SignInEvent) -> String {
        match event.kind {
            SignInEventKind::WrongPassword => self.t("event-wrong-password"),
            SignInEventKind::NoPassword => self.t("event-no-password"),
            SignInEventKind::WrongCode => self.t("event-wrong-code"),
            SignInEventKind::LockedOut => self.t("event-locked-out"),
            SignInEventKind::Blocked => self.t("event-blocked"),
            SignInEventKind::NotApproved => self.t("event-not-approved"),
            SignInEventKind::NoRole => self.t("event-no-role"),
            SignInEventKind::Denied => self.t("event-denied"),
            SignInEventKind::Sent => self.t("event-sent"),
            SignInEventKind::Delayed => self.t("event-delayed"),
            SignInEventKind::Refused => self.t("event-refused"),
            SignInEventKind::Undelivered => self.t("event-undelivered"),
            SignInEventKind::WithheldForStatus => self.t("event-withheld-for-status"),
            SignInEventKind::TooSoon => self.t("event-too-soon"),
            SignInEventKind::OverLimit => self.t("event-over-limit"),
            SignInEventKind::OverBudget => self.t("event-over-budget"),
            SignInEventKind::NoRoute => self.t("event-no-route"),
            SignInEventKind::ClaimedPhone => self.t("event-claimed-phone"),
            other => other.as_str().replace('_', " "),
        }
    }

    /// Why and where a user is locked out.
    pub(crate) fn lock(&self, lock: &Lock) -> String {
        let cause = match lock.cause {
            LockCause::SharedAddress => self.t("lock-shared-address"),
            LockCause::WrongCodes => self.t("lock-wrong-codes"),
            LockCause::CodeRequests => self.t("lock-code-requests"),
            _ => self.t("lock-wrong-passwords"),
        };
        match lock.address {
            Some(address) => {
                self.t_with("lock-at", [("cause", cause), ("address", address.to_string())])
            }
            None => self.t_with("lock-everywhere", [("cause", cause)]),
        }
    }

    pub(crate) fn client(&self, id: &str) -> String {
        match id {
            "console" => self.t("client-console"),
            BROWSER_CLIENT => self.t("client-browser"),
            other => other.to_owned(),
        }
    }
}
