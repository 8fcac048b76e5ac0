#![allow(clippy::unwrap_used, clippy::panic, reason = "these are tests")]

mod advice;
mod awkward_users;
mod dropped;
mod files;
mod look_alikes;
mod reading;
mod rig;
mod round_trip;
mod sources;
