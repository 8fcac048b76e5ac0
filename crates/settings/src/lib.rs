//! The settings file, the variables, and their rules.
//!
//! Each section is a type that knows nothing of [`Settings`]. `schema.rs` gathers the sections,
//! `options.rs` and `sign_in_options.rs` turn them into what adapters and use cases take, and
//! `rules.rs` validates the whole. An SMS gateway or a provider keeps its own keys beside its adapter.

mod app_rules;
mod apps;
mod checks;
mod gateways;
mod layers;
mod loader;
mod memory;
mod mfa;
mod mfa_options;
mod operations;
mod options;
mod pages;
mod providers;
mod rules;
mod schema;
mod sign_in_options;
mod sign_up;
mod tagged;
mod tickets;
mod typed;
mod values;

pub use loader::Loader;
pub use schema::{Log, LogFormat, Settings};
