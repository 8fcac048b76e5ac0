//! Tables whose other keys depend on their `kind`.
//!
//! serde's own `tag` attribute would lose the path of a bad key, which `_file` keys and error
//! messages need, and would not read a variable's text as a number or a boolean.

use config::{Map, Value};
use serde::de::{Deserialize, DeserializeOwned, Deserializer, Error};

use crate::typed::{self, KeyError};

/// Reads the table as the variant of the enum `T` that its `kind` names.
/// A key in `ignorable` is dropped if that variant does not have it.
pub(crate) fn by_kind<'de, D: Deserializer<'de>, T: DeserializeOwned>(
    table: D,
    ignorable: &[&str],
) -> Result<T, D::Error> {
    let mut table = Map::<String, Value>::deserialize(table)?;
    let kind = table.remove("kind").ok_or_else(|| Error::missing_field("kind"))?.to_string();
    loop {
        let variant = Map::from([(kind.clone(), Value::from(table.clone()))]);
        let mut error: KeyError = match typed::attempt("", variant.into()) {
            Ok(settings) => return Ok(settings),
            Err(error) => error,
        };
        if error.is_unknown_key() {
            if ignorable.contains(&error.key.as_str()) && table.remove(&error.key).is_some() {
                continue;
            }
        } else {
            // The path starts with the variant, unless the variant itself is unknown.
            let key = error.key.split_once('.').map_or("kind", |(_, key)| key);
            error.key = key.to_owned();
        }
        return Err(error.nested());
    }
}
