//! Turns bytes into rows and objects. Nothing here knows what a column means.

mod charset;
pub(super) mod container;
pub(super) mod delimited;
pub(super) mod error;
pub(super) mod json_document;
pub(super) mod json_lines;
pub(super) mod metered;
mod number_format;
pub(super) mod record;
pub(super) mod text;
pub(super) mod unread;
pub(super) mod workbook;
