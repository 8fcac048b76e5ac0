//! The commands: the way in for an operator, beside the API.
//!
//! It is the `userme` crate's part, and makes no promise to others. Build on `userme::Builder`.

mod arguments;
mod commands;
mod logs;
mod operator;
mod output;
mod run;
mod service;

pub use run::run;
pub use service::{CopyReport, Database, Open, Purpose, Service, serve};
#[doc(hidden)]
pub use userme_server::Server;
