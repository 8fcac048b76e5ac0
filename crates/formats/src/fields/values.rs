//! The operator's word on a column's values, as in `--map State=blocked:left,suspended`.

use serde_json::Value;
use userme_domain::Status;

use super::{
    alarm::says_yes,
    cell::{Cell, text_of},
    draft::Draft,
    field::Field,
    reason::{Reason, refuse},
    words,
};

/// In a list, it stands for an empty cell.
pub(crate) const EMPTY: &str = "(empty)";
/// In a list, it stands for every value that does not mean no.
pub(crate) const ANY: &str = "*";

/// What the listed values say about a user.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Meaning {
    Deleted,
    Status(Status),
    /// Yes, for a field such as `email_verified`. Any other value is no.
    Yes(Field),
}

#[derive(Debug, Clone)]
pub(crate) struct ValueRule {
    pub(crate) meaning: Meaning,
    /// Each as [`comparable`] gives it.
    pub(crate) values: Vec<String>,
}

/// The rules for one column. A value that none lists means the opposite of those that are listed.
#[derive(Debug, Clone)]
pub(crate) struct ValueMap(pub(crate) Vec<ValueRule>);

/// Letter case, spacing and the spelling of a number make no difference.
pub(crate) fn comparable(value: &str) -> String {
    let value = value.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase();
    words::small_number(&value).map_or(value, |number| number.to_string())
}

impl Meaning {
    /// `name` is in its plain form.
    pub(crate) fn named(name: &str) -> Option<Self> {
        Some(match name {
            "blocked" | "disabled" => Self::Status(Status::Blocked),
            "active" | "enabled" => Self::Status(Status::Active),
            "pending" => Self::Status(Status::Pending),
            "deleted" => Self::Deleted,
            "phoneverified" => Self::Yes(Field::PhoneVerified),
            "emailverified" => Self::Yes(Field::EmailVerified),
            "mustchangepassword" => Self::Yes(Field::MustChangePassword),
            _ => return None,
        })
    }

    pub(crate) fn field(&self) -> Field {
        match self {
            Self::Deleted => Field::Deleted,
            Self::Status(_) => Field::Disabled,
            Self::Yes(field) => field.clone(),
        }
    }

    fn keeps_out(&self) -> bool {
        matches!(self, Self::Deleted | Self::Status(Status::Blocked))
    }
}

impl ValueRule {
    /// Commas separate the values. `\,` is a comma within one.
    pub(crate) fn parse(meaning: Meaning, list: &str) -> Self {
        let mut values = Vec::new();
        let mut value = String::new();
        let mut chars = list.chars();
        while let Some(c) = chars.next() {
            match c {
                '\\' => value.push(chars.next().unwrap_or(c)),
                ',' | '，' => values.push(comparable(&std::mem::take(&mut value))),
                _ => value.push(c),
            }
        }
        values.push(comparable(&value));
        values.retain(|value| !value.is_empty());
        Self { meaning, values }
    }

    /// The list that [`Self::parse`] reads as these values.
    pub(crate) fn list<'a>(values: impl IntoIterator<Item = &'a str>) -> String {
        let escape = |value: &str| {
            let value = value.split_whitespace().collect::<Vec<_>>().join(" ");
            value.replace('\\', "\\\\").replace(',', "\\,").replace('，', "\\，")
        };
        values.into_iter().map(escape).collect::<Vec<_>>().join(",")
    }

    fn lists(&self, value: &str) -> bool {
        self.values.iter().any(|own| own == value)
    }
}

impl ValueMap {
    pub(crate) fn read(&self, cell: Option<&Cell>, draft: &mut Draft) -> Result<(), Reason> {
        let items = cell.map_or(&[][..], Cell::items);
        let mut values: Vec<String> =
            items.iter().filter_map(|item| Some(comparable(&text_of(item).ok()?))).collect();
        if items.is_empty() {
            values.push(EMPTY.into());
        }
        let by_name = |rule: &&ValueRule| values.iter().any(|value| rule.lists(value));
        // Of a cell that holds a list, an item that keeps the user out wins.
        let named = self.0.iter().filter(by_name).max_by_key(|rule| rule.meaning.keeps_out());
        let by_wildcard = |rule: &&ValueRule| rule.lists(ANY) && cell.is_some_and(says_yes);
        let rule = named.or_else(|| self.0.iter().find(by_wildcard));
        for own in &self.0 {
            if let (Meaning::Yes(field), true) = (&own.meaning, cell.is_some() || rule.is_some()) {
                let is_listed = rule.is_some_and(|rule| rule.meaning == own.meaning);
                field.read(&Value::Bool(is_listed).into(), draft)?;
            }
        }
        let status = match rule.map(|rule| &rule.meaning) {
            Some(Meaning::Deleted) => {
                draft.row.deleted = true;
                None
            }
            Some(Meaning::Status(status)) => Some(*status),
            Some(Meaning::Yes(_)) | None => self.unlisted(cell)?,
        };
        match status {
            Some(Status::Pending) if !draft.is_blocked() => {
                draft.row.patch.status = Some(Status::Pending);
            }
            Some(status) => draft.blocks(status == Status::Blocked),
            None => {}
        }
        Ok(())
    }

    /// A word such as "suspended" is never turned into its opposite just because a list lacks it.
    fn unlisted(&self, cell: Option<&Cell>) -> Result<Option<Status>, Reason> {
        let has = |test: fn(&Meaning) -> bool| self.0.iter().any(|rule| test(&rule.meaning));
        let lets_in = has(|meaning| *meaning == Meaning::Status(Status::Active));
        let blocks = has(|meaning| *meaning == Meaning::Status(Status::Blocked));
        let sets_status = has(|meaning| matches!(meaning, Meaning::Status(_)));
        let word = cell.and_then(|cell| cell.word().ok()).unwrap_or(EMPTY.into());
        let usual = words::named_status(&word);
        match (lets_in, blocks, usual) {
            _ if has(|meaning| matches!(meaning, Meaning::Yes(_))) && !sets_status => Ok(None),
            (true, true, Some(_)) | (false, _, Some(Status::Pending)) => Ok(usual),
            (true, true, None)
            | (true, false, Some(Status::Active))
            | (false, _, Some(Status::Blocked)) => refuse(
                &word,
                "is in no list of values for this column; add it to the blocked or the active ones",
            ),
            (true, false, _) => Ok(Some(Status::Blocked)),
            // An empty cell may be one that someone forgot, and lifts no block.
            (false, ..) => Ok((cell.is_some() && sets_status).then_some(Status::Active)),
        }
    }
}
