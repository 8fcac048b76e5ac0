//! Files of users: ours and other systems', as JSON, JSON Lines, CSV or xlsx.
//!
//! `files` turns bytes into rows and objects, `fields` says what a column can mean, and `sources`
//! which names each system uses. The modules beside them put the three together, and `stats`
//! watches the values go by, to show the reading and to advise on the columns that were left out.
//!
//! To add a source, write one file in `sources/` and list it in `sources/mod.rs`.

mod columns;
mod document;
mod export;
mod fault_list;
mod fields;
mod files;
mod flags;
mod guard;
mod json_cells;
mod layout;
mod mapping;
mod nested;
mod nested_advice;
mod nulls;
mod objects;
mod options;
mod reader;
mod reading;
mod sink;
mod sources;
mod stats;
mod table;
mod table_head;
mod user_row;

pub use export::{ExportFormat, UserExport};
pub use fault_list::FaultList;
pub use fields::settings::DateOrder;
pub use files::{container::Container, error::FileError};
pub use mapping::Mapping;
pub use options::ReadOptions;
pub use reader::UserFile;
pub use reading::{ColumnReading, Reading};
pub use sources::Source;

pub use userme_hashes::FirebaseScrypt;
