//! One file for each command, or family of commands.

pub(crate) mod audit;
pub(crate) mod config;
pub(crate) mod console;
pub(crate) mod copy;
pub(crate) mod demo;
pub(crate) mod health;
pub(crate) mod keys;
pub(crate) mod migrate;
mod paging;
pub(crate) mod serve;
pub(crate) mod service_keys;
pub(crate) mod token;
pub(crate) mod users;
