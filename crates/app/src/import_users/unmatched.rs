//! Names a row that matches no user, in an import that may create no one.

use std::collections::HashMap;

use userme_domain::{ImportRow, Invalid, Sub, UniqueKey, excerpt};

/// Quotes what the row was looked up by. `holders` has the user of each known name.
pub(super) fn describe(row: &ImportRow, holders: &HashMap<UniqueKey, Sub>) -> Invalid {
    let (field, value) = match (&row.sub, row.names().next()) {
        (Some(sub), _) => ("sub", excerpt(sub.as_str())),
        (None, Some(name)) => (name.field(), excerpt(name.value())),
        (None, None) => ("sub", String::new()),
    };
    // A list of leavers with ids of its own would otherwise block no one, and not say why.
    let near_miss = row.names().find_map(|name| {
        let holder = excerpt(holders.get(&name)?.as_str());
        Some(format!(", though the row has the {} of user {holder}", name.field()))
    });
    Invalid::new(field, format!("\"{value}\" matches no user{}", near_miss.unwrap_or_default()))
}
