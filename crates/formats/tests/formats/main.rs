#![allow(clippy::unwrap_used, clippy::panic, reason = "these are tests")]

mod awkward_users;
mod files;
mod round_trip;
mod sources;
