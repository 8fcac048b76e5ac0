//! One value of a file, read as the type that its field needs.

use std::borrow::Cow;

use serde_json::Value;
use userme_domain::{Group, Invalid, Meta, Provider, Status, UserType, excerpt};

use super::{
    Source,
    columns::Field,
    guard::{is_placeholder, looks_mangled, undressed_number},
    record::Reason,
};

pub(super) const LIST_SEPARATORS: [char; 8] = [',', ';', '|', '，', '；', '、', '\n', '\t'];
/// Past this, a float no longer holds every digit.
const EXACT_FLOATS: f64 = 1e15;

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Cell {
    pub(super) value: Value,
    /// Text that no spreadsheet has touched: a JSON string, or a guarded cell.
    pub(super) exact: bool,
}

impl From<Value> for Cell {
    fn from(value: Value) -> Self {
        Self { value, exact: true }
    }
}

fn refuse<T>(shown: &str, why: &str) -> Result<T, Reason> {
    Err(Reason(format!("\"{}\" {why}", excerpt(shown))))
}

fn mangled<T>(shown: &str) -> Result<T, Reason> {
    refuse(shown, "is a long id that was turned into a rounded number; export it again as text")
}

impl Cell {
    /// Database tools write `NULL` for no value, but it can also be someone's name.
    pub(super) fn is_absent(&self, field: &Field, source: Source) -> bool {
        use Field::*;
        let may_be_a_word = matches!(
            field,
            Sub | UserId
                | Name
                | Nickname
                | FirstName
                | LastName
                | Username
                | UserDesc
                | MetaKey(_)
                | Groups
        );
        match self.value.as_str() {
            None => self.value.is_null(),
            Some("") => true,
            Some("NULL" | "null" | "\\N") => {
                !self.exact && (source == Source::Supabase || !may_be_a_word)
            }
            Some(_) => false,
        }
    }

    pub(super) fn text(&self) -> Result<String, Reason> {
        match &self.value {
            Value::String(text) => Ok(text.clone()),
            Value::Number(number) => match number.as_f64().filter(|_| number.is_f64()) {
                Some(float) if float.abs() >= EXACT_FLOATS => mangled(&format!("{float:E}")),
                Some(float) => Ok(float.to_string()),
                None => Ok(number.to_string()),
            },
            Value::Bool(value) => Ok(value.to_string()),
            _ => Err(Reason("must be one value, not a list or an object".into())),
        }
    }

    pub(super) fn word(&self) -> Result<String, Reason> {
        Ok(self.text()?.trim().to_owned())
    }

    /// Text that may be a long number.
    pub(super) fn unmangled(&self) -> Result<String, Reason> {
        let text = self.text()?;
        if !self.exact && looks_mangled(&text) { mangled(&text) } else { Ok(text) }
    }

    /// An id or a phone, which a spreadsheet may have taken for a number.
    pub(super) fn id(&self) -> Result<String, Reason> {
        let text = self.unmangled()?;
        match self.exact {
            true => Ok(text),
            false if is_placeholder(&text) => refuse(&text, "stands for a missing value"),
            false => Ok(undressed_number(&text).unwrap_or(text)),
        }
    }

    pub(super) fn boolean(&self) -> Result<bool, Reason> {
        let word = self.word()?;
        match word.to_lowercase().as_str() {
            "true" | "t" | "yes" | "y" | "1" | "on" | "是" | "真" | "wahr" | "vrai" => Ok(true),
            "false" | "f" | "no" | "n" | "0" | "off" | "否" | "假" | "falsch" | "faux" => {
                Ok(false)
            }
            _ => refuse(&word, "is neither true nor false"),
        }
    }

    pub(super) fn integer(&self) -> Result<i32, Reason> {
        let word = self.word()?;
        let whole = undressed_number(&word).unwrap_or_else(|| word.clone());
        whole.parse().or_else(|_| refuse(&word, "is not a whole number of 32 bits"))
    }

    /// A list or an object, which a table holds as JSON text.
    pub(super) fn nested(&self) -> Result<Cow<'_, Value>, Reason> {
        match &self.value {
            Value::String(text) => serde_json::from_str(text)
                .map(Cow::Owned)
                .map_err(|_| Reason("is not valid JSON".into())),
            other => Ok(Cow::Borrowed(other)),
        }
    }

    fn list<T>(&self, read: impl Fn(&Value) -> Result<T, Reason>) -> Result<Vec<T>, Reason> {
        self.nested()?
            .as_array()
            .ok_or_else(|| Reason("must be a list".into()))?
            .iter()
            .map(read)
            .collect()
    }

    pub(super) fn groups(&self, source: Source) -> Result<Vec<Group>, Reason> {
        // Keycloak writes a group as a path.
        let group = |id: &str| {
            Ok(Group::parse(
                id.strip_prefix('/').filter(|_| source == Source::Keycloak).unwrap_or(id),
            )?)
        };
        let is_json = |text: &str| text.starts_with('[');
        if self.value.is_array() || self.value.as_str().is_some_and(is_json) {
            return self.list(|entry| {
                group(&Self::from(entry.get("id").unwrap_or(entry).clone()).word()?)
            });
        }
        self.unmangled()?
            .split(LIST_SEPARATORS)
            .map(str::trim)
            .filter(|id| !id.is_empty())
            .map(group)
            .collect()
    }

    pub(super) fn meta(&self, source: Source) -> Result<Meta, Reason> {
        meta(&*self.nested()?, source)
    }

    pub(super) fn providers(&self) -> Result<Vec<Provider>, Reason> {
        self.list(|entry| {
            let mut provider = Provider::new(
                member(entry, &["id"])?.trim(),
                member(entry, &["provider_user_id"])?.trim(),
            );
            provider.name = member(entry, &["name"])?;
            provider.picture = member(entry, &["picture"])?;
            provider.url = member(entry, &["url"])?;
            provider.meta = meta(&entry["meta"], Source::Userme)?;
            checked(provider)
        })
    }

    /// Auth0's `identities` and Keycloak's `federatedIdentities`. Their access tokens are left behind.
    pub(super) fn identities(&self) -> Result<Vec<Provider>, Reason> {
        self.list(|entry| {
            checked(Provider::new(
                member(entry, &["provider", "identityProvider"])?,
                member(entry, &["user_id", "userId"])?,
            ))
        })
    }
}

fn checked(provider: Provider) -> Result<Provider, Reason> {
    provider.validate().map(|()| provider).map_err(|invalid| Reason(invalid.to_string()))
}

/// The first of the members that the object has, or an empty text.
fn member(object: &Value, names: &[&str]) -> Result<String, Reason> {
    let value = names.iter().map(|name| &object[*name]).find(|value| !value.is_null());
    value.map_or(Ok(String::new()), |value| Cell::from(value.clone()).text())
}

/// Values that are not text are kept as their JSON.
fn meta(object: &Value, source: Source) -> Result<Meta, Reason> {
    let entry = |(key, value): (&String, &Value)| {
        // Keycloak wraps every attribute in a list.
        let value = match value.as_array().map(Vec::as_slice) {
            Some([only]) if source == Source::Keycloak => only,
            _ => value,
        };
        (!value.is_null())
            .then(|| (key.clone(), value.as_str().map_or_else(|| value.to_string(), str::to_owned)))
    };
    match object {
        Value::Null => Ok(Meta::default()),
        Value::Object(members) => Ok(members.iter().filter_map(entry).collect()),
        _ => Err(Reason("must be a JSON object".into())),
    }
}

pub(super) fn status(word: &str) -> Result<Status, Invalid> {
    match word.to_lowercase().as_str() {
        "enabled" | "正常" | "启用" | "已启用" | "激活" | "已激活" | "活跃" => {
            Ok(Status::Active)
        }
        "disabled" | "banned" | "suspended" | "locked" | "inactive" => Ok(Status::Blocked),
        "禁用" | "已禁用" | "停用" | "已停用" | "封禁" | "已封禁" | "冻结" | "已冻结" | "锁定" => {
            Ok(Status::Blocked)
        }
        "待审核" | "待激活" | "未激活" | "审核中" => Ok(Status::Pending),
        _ => word.parse(),
    }
}

pub(super) fn user_type(word: &str) -> Result<UserType, Invalid> {
    match word.to_lowercase().as_str() {
        "internaluser" | "内部" | "内部用户" => Ok(UserType::Internal),
        "externaluser" | "外部" | "外部用户" => Ok(UserType::External),
        _ => word.parse(),
    }
}
