//! What a column can mean, and how its values are read. Nothing here knows one source from another.

pub(super) mod alarm;
pub(super) mod cell;
pub(super) mod country;
pub(super) mod dates;
pub(super) mod draft;
pub(super) mod field;
pub(super) mod guesses;
pub(super) mod header;
pub(super) mod label;
pub(super) mod lists;
pub(super) mod name_words;
pub(super) mod names;
pub(super) mod reason;
pub(super) mod record;
pub(super) mod settings;
pub(super) mod totp;
pub(super) mod values;
pub(super) mod words;
