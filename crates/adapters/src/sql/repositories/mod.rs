//! The queries behind the storage ports.

mod anonymous;
mod audit;
pub(super) mod changes;
mod counters;
mod deletions;
mod directory;
mod events;
pub(super) mod factors;
mod former_keys;
mod groups;
mod history;
mod import;
mod keys;
pub(super) mod loader;
mod notes;
pub(super) mod rows;
mod search;
mod service_keys;
mod sessions;
mod sign_in_events;
mod stash;
mod users;
mod writer;
