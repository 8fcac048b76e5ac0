//! The running service: its listeners, its background jobs and its shutdown.
//!
//! A periodic job is one line in `background_jobs.rs`.
//!
//! It is the `userme` crate's part, and makes no promise to others. Build on `userme::Builder`.

mod background_jobs;
mod parts;
mod process;
mod serve;

pub use parts::{Environment, Server};
pub use process::serve_until_signal;
pub use serve::{bind, serve};
