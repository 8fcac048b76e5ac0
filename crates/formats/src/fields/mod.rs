//! What a column can mean, and how its values are read. Nothing here knows one source from another.

pub(super) mod alarm;
pub(super) mod cell;
pub(super) mod dates;
pub(super) mod draft;
pub(super) mod field;
pub(super) mod header;
pub(super) mod lists;
pub(super) mod names;
pub(super) mod reason;
pub(super) mod record;
pub(super) mod settings;
pub(super) mod words;
