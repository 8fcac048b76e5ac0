//! What a search asks for, as SQL. Each expression is spelled as its index is.

use std::collections::BTreeSet;

use userme_domain::{Email, Status, Username};
use userme_ports::Search;

use super::statement::Sql;
use crate::sql::engine::dialect::{POSTGRES_USERNAME_KEY, SQLITE_USERNAME_KEY};

/// How many of a phone's last digits are indexed.
const INDEXED_DIGITS: usize = 4;
const SQLITE_DOMAIN: &str = "CASE WHEN email_folded IS NULL THEN lower(substr(email, instr(email, '@') + 1)) \
    ELSE substr(email_key, instr(email_key, '@') + 1) END";

pub(super) struct Condition {
    /// Whether a row of `users` meets it.
    pub(super) test: Sql,
    /// Selects the `sub` of those who meet it, without reading all of `users`. `None` if nothing can.
    pub(super) list: Option<Sql>,
}

pub(super) struct Conditions {
    /// All of these must hold.
    pub(super) filters: Vec<Condition>,
    /// One of these must hold, unless there is none. The slowest to list comes last.
    pub(super) text: Vec<Condition>,
}

impl Conditions {
    pub(super) fn of(search: &Search, is_postgres: bool) -> Self {
        Self { filters: filters(search, is_postgres), text: text(search, is_postgres) }
    }

    /// Whether a row of `users` matches.
    pub(super) fn test(&self) -> Sql {
        let text = Sql::join(" OR ", self.text.iter().map(|way| way.test.clone()));
        Sql::join(" AND ", self.filters.iter().map(|filter| filter.test.clone()).chain([text]))
    }
}

fn indexed(test: Sql) -> Condition {
    Condition { list: Some(test.between("SELECT sub FROM users WHERE", "")), test }
}

fn starting(key: &str, start: &str) -> Condition {
    let last = format!("{start}{}", char::MAX);
    indexed(Sql::new(format!("{key} BETWEEN ? AND ?"), &[start, &last]))
}

fn filters(search: &Search, is_postgres: bool) -> Vec<Condition> {
    let mut filters = Vec::new();
    if search.only_administrators {
        filters.push(indexed(Sql::new("internal_user_type = 'administrator'", &[])));
    }
    if search.only_support {
        let position = if is_postgres { "strpos" } else { "instr" };
        let test = format!(r#"{position}(ownership, '"support":true') > 0"#);
        filters.push(indexed(Sql::new(test, &[])));
    }
    filters.extend(search.status.map(|status| match status {
        Status::Active => Condition { test: Sql::new("status = 'ACTIVE'", &[]), list: None },
        other => indexed(Sql::new(format!("status <> 'ACTIVE' AND status = '{other}'"), &[])),
    }));
    filters.extend(search.group.as_deref().map(|group| Condition {
        test: Sql::new(
            "EXISTS (SELECT 1 FROM user_groups WHERE user_groups.sub = users.sub AND group_id = ?)",
            &[group],
        ),
        list: Some(Sql::new("SELECT sub FROM user_groups WHERE group_id = ?", &[group])),
    }));
    filters
}

fn text(search: &Search, is_postgres: bool) -> Vec<Condition> {
    let text = search.text.as_str();
    if text.is_empty() {
        return Vec::new();
    }
    let folded = Username::from_stored(text.to_owned()).folded();
    let email = Email::from_stored(text.to_owned()).folded();
    let mut ways = vec![
        indexed(Sql::new("users.sub = ?", &[text])),
        starting("username", &folded),
        starting(if is_postgres { POSTGRES_USERNAME_KEY } else { SQLITE_USERNAME_KEY }, &folded),
        starting("email_key", &email),
    ];
    ways.extend(search.phone_starts.iter().map(|start| starting("phone_number", start)));
    ways.extend(
        search.phone_ending.as_deref().and_then(|digits| phone_ending(digits, is_postgres)),
    );
    ways.push(match email.strip_prefix('@') {
        Some(start) if is_postgres => {
            starting("email_key IS NOT NULL AND split_part(email_key, '@', 2)", start)
        }
        Some(start) => starting(SQLITE_DOMAIN, start),
        None => in_name(text, &folded, is_postgres),
    });
    ways
}

fn phone_ending(digits: &str, is_postgres: bool) -> Option<Condition> {
    let last = digits.get(digits.len().checked_sub(INDEXED_DIGITS)?..)?;
    let key = if is_postgres { "right(phone_number, 4)" } else { "substr(phone_number, -4)" };
    let test = format!("phone_number IS NOT NULL AND {key} = ? AND phone_number LIKE ?");
    Some(indexed(Sql::new(test, &[last, &format!("%{digits}")])))
}

fn in_name(typed: &str, folded: &str, is_postgres: bool) -> Condition {
    let patterns: BTreeSet<String> =
        spellings(typed, folded).iter().map(|text| pattern(text)).collect();
    let like = |name: &str| {
        let one = |pattern: &String| Sql::new(format!(r"{name} LIKE ? ESCAPE '\'"), &[pattern]);
        Sql::join(" OR ", patterns.iter().map(one))
    };
    let (test, names, listed) = match is_postgres {
        true => (r#"lower(name COLLATE "C")"#, "user_names", "name"),
        false => ("lower(name)", "users INDEXED BY users_by_name", "lower(name)"),
    };
    let list = like(listed).between(&format!("SELECT sub FROM {names} WHERE"), "");
    Condition { test: like(test), list: Some(list) }
}

/// SQL folds only ASCII, so other letters are tried in the cases that names are written in.
fn spellings(typed: &str, lower: &str) -> [String; 4] {
    let mut title = String::new();
    for word in lower.split_inclusive(|c: char| !c.is_alphabetic()) {
        let mut letters = word.chars();
        title.extend(letters.next().into_iter().flat_map(char::to_uppercase).chain(letters));
    }
    [typed.to_owned(), lower.to_owned(), lower.to_uppercase(), title]
}

fn pattern(part: &str) -> String {
    let escaped = part.replace('\\', r"\\").replace('%', r"\%").replace('_', r"\_");
    format!("%{}%", escaped.to_ascii_lowercase())
}
