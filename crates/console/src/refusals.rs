//! Says in the page's language why a value was refused.
//!
//! An [`Invalid`] gives its reason as English text, and cannot gain a code, so this goes by that text.

use userme_domain::Invalid;
use userme_web::{Language, Translator};

use crate::labels::field_label;

pub(crate) fn explain(invalid: &Invalid, text: &Translator) -> String {
    let field = field_label(text, &invalid.field).unwrap_or_else(|| invalid.field.clone());
    let reason = match text.language() {
        Language::English => invalid.reason.clone(),
        // The English is kept where it is all that there is, since it says what to fix.
        _ => translated(&invalid.reason, text)
            .unwrap_or_else(|| text.t_with("invalid-other", [("reason", invalid.reason.as_str())])),
    };
    text.t_with("invalid-field", [("field", field), ("reason", reason)])
}

fn translated(reason: &str, text: &Translator) -> Option<String> {
    // A reason may begin with the value in quotes, which must not be taken for its words.
    let quoted = reason.strip_prefix('"').and_then(|rest| rest.rsplit_once("\" "));
    let (value, words) = quoted.unwrap_or(("", reason));
    let mut numbers =
        words.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty());
    let limit = numbers.next_back().unwrap_or_default();
    let starts = |start: &str| words.starts_with(start);
    Some(match words {
        "is empty" | "is missing" => text.t("invalid-empty"),
        "is not an email address" => text.t_with("invalid-email", [("value", value)]),
        "is not a phone number" => text.t_with("invalid-phone", [("value", value)]),
        "holds a NUL character" | "holds a control character" => text.t("invalid-character"),
        "starts or ends with a space" => text.t("invalid-space"),
        "is too common, and so is easy to guess" => text.t("invalid-common-password"),
        "is blocked" => text.t("invalid-blocked"),
        "has a second factor, which a link would bypass" => text.t("invalid-has-factor"),
        "is already that of another key" => text.t("invalid-key-taken"),
        "is no key" | "is not known" => text.t("invalid-unknown"),
        "is not one that this list gave out" => text.t("invalid-cursor"),
        _ if starts("is not a number in") => {
            text.t_with("invalid-phone-region", [("value", value)])
        }
        _ if starts("is not one of") || starts("is not a two-letter") || starts("must be sub,") => {
            text.t("invalid-unknown")
        }
        _ if starts("is not an RFC 3339") => text.t_with("invalid-time", [("value", value)]),
        _ if starts("fits the users") => text.t_with("invalid-ambiguous", [("value", value)]),
        _ if starts("is taken") || starts("is already taken") => text.t("invalid-taken"),
        _ if starts("must have 8 to") => text.t("invalid-password-length"),
        _ if starts("must be 1 to") => text.t_with("invalid-key-name", [("limit", limit)]),
        _ if starts("has more than") => text.t_with("invalid-too-many", [("limit", limit)]),
        _ if words.ends_with(" bytes") && words.contains("er than") => {
            text.t_with("invalid-too-large", [("limit", limit)])
        }
        _ if starts("is longer than") || starts("must be at most") => {
            text.t_with("invalid-too-long", [("limit", limit)])
        }
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use userme_domain::{
        Email, Group, Password, Phone, Region, ServiceKey, Status, Sub, Username, parse_time,
    };

    use super::*;
    use crate::messages::CATALOG;

    /// It takes each reason from the domain, so that a change of its wording is noticed here.
    #[test]
    fn what_a_form_can_get_wrong_is_refused_in_chinese() {
        let chinese = CATALOG.translator(Language::Chinese);
        let phone = |text| Phone::parse(text, Region::default()).unwrap_err();
        for invalid in [
            Email::parse("张三\" ").unwrap_err(),
            Email::parse("张三").unwrap_err(),
            phone("无"),
            phone("12345678"),
            Sub::parse("").unwrap_err(),
            Username::parse(&"长".repeat(256)).unwrap_err(),
            Group::parse("一\t二").unwrap_err(),
            Password::chosen("password", "短".into()).unwrap_err(),
            Password::offered("长".repeat(400)).unwrap_err(),
            "无".parse::<Status>().unwrap_err(),
            "无".parse::<Region>().unwrap_err(),
            parse_time("created_at", "昨天").unwrap_err(),
            ServiceKey::check_name("密钥").unwrap_err(),
        ] {
            let message = explain(&invalid, &chinese);
            assert!(!message.contains(|c: char| c.is_ascii_lowercase()), "{invalid}: {message}");
        }
    }
}
