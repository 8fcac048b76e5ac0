//! The order of a search's matches, and a user's place in it.

use std::cmp::Ordering;

use diesel::{
    prelude::*,
    sql_types::{Nullable, Text},
};
use userme_domain::parse_time;
use userme_ports::{Search, SearchOrder};

#[derive(QueryableByName)]
pub(super) struct Place {
    /// The user's sort key, as text whose bytes are in the same order. `None` if they lack it.
    #[diesel(sql_type = Nullable<Text>)]
    pub(super) value: Option<String>,
    #[diesel(sql_type = Text)]
    pub(super) sub: String,
}

impl Place {
    pub(super) fn mark(&self) -> String {
        serde_json::json!([self.value, self.sub]).to_string()
    }
}

pub(super) struct Order {
    /// The sort key, spelled as its index is. `None` orders by id alone.
    pub(super) key: Option<&'static str>,
    pub(super) descending: bool,
    /// The key is a `timestamptz`, and not text.
    is_timestamp: bool,
}

impl Order {
    pub(super) fn of(search: &Search, is_postgres: bool) -> Self {
        let key = match search.order {
            SearchOrder::Name if is_postgres => Some(r#"lower(left(name, 100) COLLATE "C")"#),
            SearchOrder::Name => Some("lower(name)"),
            SearchOrder::Created => Some("created_at"),
            SearchOrder::LastSignIn => Some("last_login"),
            _ => None,
        };
        let is_time = matches!(search.order, SearchOrder::Created | SearchOrder::LastSignIn);
        Self { key, descending: search.descending, is_timestamp: is_postgres && is_time }
    }

    /// The start of a statement that gives a [`Place`] for each row of what follows, which is called `users`.
    pub(super) fn select(&self) -> String {
        let value = match self.key {
            None => "CAST(NULL AS TEXT)".to_owned(),
            Some(key) if self.is_timestamp => {
                format!(r#"to_char({key} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"')"#)
            }
            Some(key) => key.to_owned(),
        };
        format!("SELECT {value} AS value, users.sub AS sub FROM")
    }

    /// Stands for a [`Place::value`] that is compared with the key.
    pub(super) fn placeholder(&self) -> &'static str {
        if self.is_timestamp { "CAST(? AS timestamptz)" } else { "?" }
    }

    /// `None` for a mark that makes no sense in this order.
    pub(super) fn read_mark(&self, mark: &str) -> Option<Place> {
        let (value, sub): (Option<String>, String) = serde_json::from_str(mark).ok()?;
        let fits =
            |value: &String| self.key.is_some() && (!self.is_timestamp || is_utc_time(value));
        let is_text = value.iter().chain([&sub]).all(|text| !text.contains('\0'));
        (is_text && value.as_ref().is_none_or(fits)).then_some(Place { value, sub })
    }

    pub(super) fn compare(&self, a: &Place, b: &Place) -> Ordering {
        let rising = (&a.value, &a.sub).cmp(&(&b.value, &b.sub));
        let lacking_last = a.value.is_none().cmp(&b.value.is_none());
        lacking_last.then(if self.descending { rising.reverse() } else { rising })
    }
}

/// Whether it is exactly as [`Order::select`] writes a time, so that PostgreSQL is sure to read it.
fn is_utc_time(text: &str) -> bool {
    parse_time("cursor", text)
        .is_ok_and(|time| time.to_rfc3339_opts(chrono::SecondsFormat::Micros, true) == text)
}
