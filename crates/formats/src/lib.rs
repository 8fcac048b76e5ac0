//! Files of users: ours and other systems', as JSON, JSON Lines, CSV or xlsx.
//!
//! `files` turns bytes into rows and objects, `fields` says what a column can mean, and `sources`
//! which names each system uses. The modules beside them put the three together.
//!
//! To add a source, write one file in `sources/` and list it in `sources/mod.rs`.

mod columns;
mod export;
mod fault_list;
mod fields;
mod files;
mod guard;
mod layout;
mod mapping;
mod objects;
mod options;
mod reader;
mod sink;
mod sources;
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
pub use sources::Source;

pub use userme_hashes::FirebaseScrypt;
