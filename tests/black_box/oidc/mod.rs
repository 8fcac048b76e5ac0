//! The OpenID provider. `basic` and `config` follow the OpenID Foundation's plans of those names.

mod back_channel;
mod basic;
mod clients;
mod config;
mod logout;
mod rig;
mod tokens;
