//! One value of a file, read as the type that its field needs.

use std::borrow::Cow;

use serde_json::Value;
use userme_domain::{Status, Timestamp};

use super::{
    dates,
    reason::{Reason, refuse},
    settings::Settings,
    words,
};
use crate::guard::{is_placeholder, looks_mangled, undressed_number};

/// Past this, a float no longer holds every digit.
const EXACT_FLOATS: f64 = 1e15;

pub(crate) const NOT_ONE_VALUE: &str = "must be one value, not a list or an object";
/// The members in which MongoDB, Firestore and Parse wrap a time.
pub(crate) const TIME_WRAPPERS: [&str; 4] = ["$date", "$numberLong", "_seconds", "iso"];

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Cell {
    pub(crate) value: Value,
    /// Text that no spreadsheet has touched: a JSON string, or a guarded cell.
    pub(crate) exact: bool,
}

impl From<Value> for Cell {
    fn from(value: Value) -> Self {
        Self { value, exact: true }
    }
}

fn mangled<T>(shown: &str) -> Result<T, Reason> {
    refuse(shown, "is a long id that was turned into a rounded number; export it again as text")
}

/// A value that is neither a list nor an object, as text.
pub(crate) fn text_of(value: &Value) -> Result<Cow<'_, str>, Reason> {
    Ok(match value {
        Value::String(text) => text.into(),
        Value::Number(number) => match number.as_f64().filter(|_| number.is_f64()) {
            Some(float) if float.abs() >= EXACT_FLOATS => mangled(&format!("{float:E}"))?,
            Some(float) => float.to_string().into(),
            None => number.to_string().into(),
        },
        Value::Bool(value) => value.to_string().into(),
        // MongoDB wraps its ids.
        _ if let Some(Value::String(id)) = value.get("$oid").or(value.get("$numberLong")) => {
            id.into()
        }
        _ => return Err(Reason(NOT_ONE_VALUE.into())),
    })
}

impl Cell {
    pub(crate) fn is_empty(&self) -> bool {
        self.value.is_null() || self.value.as_str() == Some("")
    }

    /// The items of a list, or else the value itself.
    pub(crate) fn items(&self) -> &[Value] {
        self.value.as_array().map_or(std::slice::from_ref(&self.value), Vec::as_slice)
    }

    pub(crate) fn text(&self) -> Result<String, Reason> {
        text_of(&self.value).map(Cow::into_owned)
    }

    pub(crate) fn word(&self) -> Result<Cow<'_, str>, Reason> {
        Ok(match text_of(&self.value)? {
            Cow::Borrowed(text) => text.trim().into(),
            number => number,
        })
    }

    /// Text that may be a long number.
    pub(crate) fn unmangled(&self) -> Result<String, Reason> {
        let text = self.text()?;
        if !self.exact && looks_mangled(&text) { mangled(&text) } else { Ok(text) }
    }

    /// An id or a phone, which a spreadsheet may have taken for a number.
    pub(crate) fn id(&self) -> Result<String, Reason> {
        let text = self.unmangled()?;
        match self.exact {
            true => Ok(text),
            false if is_placeholder(&text) => refuse(&text, "stands for a missing value"),
            false => Ok(undressed_number(&text).unwrap_or(text)),
        }
    }

    pub(crate) fn boolean(&self) -> Result<bool, Reason> {
        if let Value::Bool(value) = self.value {
            return Ok(value);
        }
        let word = self.word()?;
        words::boolean(&word).map_or_else(|| refuse(&word, "is neither true nor false"), Ok)
    }

    /// Yes or no, or the time at which it became yes.
    pub(crate) fn happened(&self, settings: &Settings) -> Result<bool, Reason> {
        self.boolean().or_else(|unclear| match self.time(settings) {
            Ok(time) => Ok(time.is_some()),
            // Which day it was does not matter here.
            Err(Reason(why)) if why.contains("--date-order") => Ok(true),
            Err(_) => Err(unclear),
        })
    }

    /// In a column such as `disabled`, where yes blocks, or such as `enabled`, where no does.
    pub(crate) fn blocks(&self, on_yes: bool, settings: &Settings) -> Result<bool, Reason> {
        self.happened(settings).map(|yes| yes == on_yes).or_else(|unclear| {
            let status = words::status(&self.word()?).map_err(|_| unclear)?;
            Ok(status == Status::Blocked || (status == Status::Pending && !on_yes))
        })
    }

    /// Whether it says anything but no, in a column that is empty for most users.
    pub(crate) fn says_something(&self) -> bool {
        match &self.value {
            Value::Array(items) => !items.is_empty(),
            Value::Object(members) => !members.is_empty(),
            _ => self.word().is_ok_and(|word| {
                words::boolean(&word) != Some(false)
                    && !words::is_no_time(&word)
                    && !["", "[]", "{}"].contains(&&*word)
            }),
        }
    }

    /// `None` for a word such as "never".
    pub(crate) fn time(&self, settings: &Settings) -> Result<Option<Timestamp>, Reason> {
        let mut value = &self.value;
        while let Some(inner) = value
            .as_object()
            .and_then(|members| TIME_WRAPPERS.iter().find_map(|key| members.get(*key)))
        {
            value = inner;
        }
        let text = text_of(value)?;
        match text.trim() {
            word if words::is_no_time(word) => Ok(None),
            word => dates::read(word, settings).map(Some),
        }
    }

    /// Whether the time has come. `None` for a word such as "never".
    pub(crate) fn is_past(&self, settings: &Settings) -> Result<Option<bool>, Reason> {
        match self.time(settings) {
            Ok(time) => Ok(time.map(|time| time <= settings.now)),
            Err(unclear) => {
                dates::is_past_either_way(&self.word()?, settings).map(Some).ok_or(unclear)
            }
        }
    }

    pub(crate) fn integer(&self) -> Result<i32, Reason> {
        let word = self.word()?;
        word.parse().or_else(|_| {
            let whole = undressed_number(&word).and_then(|digits| digits.parse().ok());
            whole.map_or_else(|| refuse(&word, "is not a whole number of 32 bits"), Ok)
        })
    }

    /// A list or an object, which a table holds as JSON text.
    pub(crate) fn nested(&self) -> Result<Cow<'_, Value>, Reason> {
        match &self.value {
            Value::String(text) => serde_json::from_str(text)
                .map(Cow::Owned)
                .map_err(|_| Reason("is not valid JSON".into())),
            other => Ok(Cow::Borrowed(other)),
        }
    }
}
