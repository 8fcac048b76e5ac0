//! The real binary, from outside: its commands, its routes and its faults.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic, reason = "these are tests")]

mod account;
mod admin;
mod caches;
mod commands;
mod console;
mod copy;
mod database_faults;
mod failover;
mod forward_auth;
mod freshness;
mod guessing;
mod harness;
mod http_faults;
mod import;
mod issuers;
mod moving;
mod names;
mod oidc;
mod operations;
mod outbound_proxy;
mod own_store;
mod pages;
mod passwords;
mod restore;
mod sessions;
mod shared_database;
mod sign_up;
mod support;
mod token_kinds;
mod upgrade;
mod upgrade_in_use;
mod user_me;
mod webhook_retries;
mod webhooks;
